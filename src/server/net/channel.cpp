#include "server/net/channel.h"

#include <sys/socket.h>

#include <array>
#include <atomic>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl/context.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <functional>
#include <optional>
#include <thread>
#include <utility>

#include "base/error.h"

namespace hedgerow::server {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
using boost::system::error_code;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::ip::tcp, Executor>;
using Completion = std::function<void(error_code, std::size_t)>;

constexpr std::size_t kReadBytes = std::size_t{32} << 10;
constexpr std::size_t kKeptBytes = std::size_t{256} << 10;

Address AddressOf(const asio::ip::tcp::endpoint& endpoint) { return {endpoint.address().to_string(), endpoint.port()}; }

/// A socket with or without TLS, as a stream for Beast. Handlers lose their types here, so that each of Beast's
/// operations is compiled once.
class Transport {
 public:
  explicit Transport(asio::io_context& io) : socket(io.get_executor()) {}

  void Read(asio::mutable_buffer buffer, Completion done) {
    tls ? tls->async_read_some(buffer, std::move(done)) : socket.async_read_some(buffer, std::move(done));
  }
  void Write(asio::const_buffer buffer, Completion done) {
    tls ? tls->async_write_some(buffer, std::move(done)) : socket.async_write_some(buffer, std::move(done));
  }

  // NOLINTBEGIN(readability-identifier-naming): Beast looks these up.
  using executor_type = Executor;
  Executor get_executor() noexcept { return socket.get_executor(); }

  template <class Buffers, class Handler>
  void async_read_some(const Buffers& buffers, Handler handler) {
    Read(FirstOf<asio::mutable_buffer>(buffers), Erased(std::move(handler)));
  }
  template <class Buffers, class Handler>
  void async_write_some(const Buffers& buffers, Handler handler) {
    Write(FirstOf<asio::const_buffer>(buffers), Erased(std::move(handler)));
  }
  /// The socket closes with its channel.
  template <class Handler>
  friend void async_teardown(beast::role_type /*role*/, Transport& transport, Handler handler) {
    asio::post(transport.get_executor(), [ended = std::move(handler)]() mutable { ended(error_code()); });
  }
  friend void beast_close_socket(Transport& /*transport*/) {}
  // NOLINTEND(readability-identifier-naming)

  Socket socket;
  std::optional<asio::ssl::stream<Socket&>> tls;

 private:
  template <class Buffer, class Buffers>
  static Buffer FirstOf(const Buffers& buffers) {
    for (auto each = asio::buffer_sequence_begin(buffers); each != asio::buffer_sequence_end(buffers); ++each) {
      if (const Buffer buffer = *each; buffer.size() > 0) return buffer;
    }
    return {};
  }

  template <class Handler>
  static Completion Erased(Handler handler) {
    return [kept = std::make_shared<Handler>(std::move(handler))](error_code error, std::size_t count) {
      (*kept)(error, count);
    };
  }
};

}  // namespace

struct TlsContext::State {
  asio::ssl::context context{asio::ssl::context::tls_server};
};

TlsContext::TlsContext(const std::string& certificate, const std::string& private_key)
    : state_(std::make_unique<State>()) {
  asio::ssl::context& context = state_->context;
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  // Otherwise OpenSSL would ask at the terminal for the passphrase of a key.
  context.set_password_callback([](std::size_t, asio::ssl::context::password_purpose) { return std::string(); });
  error_code error;
  if (context.use_certificate_chain_file(certificate, error))
    Throw(ErrorCode::kInvalidInput, "Cannot read a certificate in PEM form from {}", certificate);
  if (context.use_private_key_file(private_key, asio::ssl::context::pem, error) ||
      SSL_CTX_check_private_key(context.native_handle()) != 1) {
    Throw(ErrorCode::kInvalidInput, "Cannot read the key of {} from {}, in PEM form and without a passphrase",
          certificate, private_key);
  }
}

TlsContext::~TlsContext() = default;

struct Channel::State {
  void StartReading() {
    if (has_input_ended || std::exchange(is_reading, true)) return;
    Completion done = [this](error_code error, std::size_t count) {
      is_reading = false;
      has_input_ended = error.failed();
      input.append(received.data(), count);
    };
    const asio::mutable_buffer buffer = asio::buffer(received);
    web_socket ? web_socket->async_read_some(buffer, std::move(done)) : transport.Read(buffer, std::move(done));
  }

  void StartWriting() {
    if (is_writing || has_output_failed) return;
    if (sent == sending.size()) {
      sent = 0;
      sending.clear();
      if (sending.capacity() > kKeptBytes) sending.shrink_to_fit();
      if (output.empty()) return;
      sending.swap(output);
    }
    is_writing = true;
    Completion done = [this](error_code error, std::size_t count) {
      is_writing = false;
      has_output_failed = error.failed();
      sent += count;
      StartWriting();
    };
    const asio::const_buffer buffer = asio::buffer(std::as_const(sending)) + sent;
    web_socket ? web_socket->async_write(buffer, std::move(done)) : transport.Write(buffer, std::move(done));
  }

  template <class Condition>
  bool RunUntil(const Condition& is_done, Deadline deadline) {
    while (!is_done()) {
      if ((deadline == kNever ? io.run_one() : io.run_one_until(deadline)) == 0) return false;
    }
    return true;
  }

  /// Calls start(first bytes, completion).
  template <class Start>
  void Handshake(const Start& start, Deadline deadline) {
    handshake = std::exchange(input, {});
    has_shaken.reset();
    start(asio::buffer(std::as_const(handshake)), [this](error_code error, std::size_t = 0) { has_shaken = !error; });
    if (RunUntil([this] { return has_shaken.has_value(); }, deadline) && *has_shaken) return;
    has_input_ended = has_output_failed = true;
    throw Disconnected();
  }

  asio::io_context io{1};
  asio::executor_work_guard<Executor> never_out_of_work{io.get_executor()};
  Transport transport{io};
  std::optional<beast::websocket::stream<Transport&, false>> web_socket;
  int descriptor = -1;
  Address peer;
  Address local;

  std::string handshake;
  std::optional<bool> has_shaken;

  std::string input;
  std::array<char, kReadBytes> received;
  bool is_reading = false;
  bool has_input_ended = false;

  std::string output;
  std::string sending;
  std::size_t sent = 0;
  bool is_writing = false;
  bool has_output_failed = false;
};

Channel::Channel(std::unique_ptr<State> state) : state_(std::move(state)) {}
Channel::~Channel() = default;

const Address& Channel::Peer() const { return state_->peer; }
const Address& Channel::Local() const { return state_->local; }
bool Channel::IsEncrypted() const { return state_->transport.tls.has_value(); }
std::string& Channel::Input() { return state_->input; }
std::string& Channel::Output() { return state_->output; }

bool Channel::Receive(Deadline deadline) {
  State& state = *state_;
  for (const std::size_t before = state.input.size(); state.input.size() == before;) {
    if (state.has_input_ended) throw Disconnected();
    state.StartReading();
    if (!state.RunUntil([&] { return !state.is_reading; }, deadline)) return false;
  }
  return true;
}

bool Channel::Flush(Deadline deadline) {
  State& state = *state_;
  state.StartWriting();
  if (!state.RunUntil([&] { return !state.is_writing; }, deadline)) return false;
  if (state.has_output_failed) throw Disconnected();
  return true;
}

bool Channel::Poll() {
  State& state = *state_;
  state.StartReading();
  state.StartWriting();
  state.io.poll();
  return !state.has_input_ended && !state.has_output_failed;
}

void Channel::StartTls(const TlsContext& context, Deadline deadline) {
  auto& tls = state_->transport.tls.emplace(state_->transport.socket, context.state_->context);
  state_->Handshake(
      [&](asio::const_buffer first, auto done) { tls.async_handshake(asio::ssl::stream_base::server, first, done); },
      deadline);
}

void Channel::StartWebSocket(Deadline deadline) {
  auto& web_socket = state_->web_socket.emplace(state_->transport);
  web_socket.binary(true);
  web_socket.auto_fragment(false);
  // The protocol that it carries has its own limit, and it is read a piece at a time.
  web_socket.read_message_max(0);
  state_->Handshake([&](asio::const_buffer first, auto done) { web_socket.async_accept(first, done); }, deadline);
}

void Channel::Finish() noexcept try {
  const Deadline deadline = Clock::now() + std::chrono::seconds(1);
  if (!Flush(deadline)) return;
  shutdown(state_->descriptor, SHUT_WR);
  while (Receive(deadline)) state_->input.clear();
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it has gone, which is what was waited for.
}

void Channel::EndInput() noexcept { shutdown(state_->descriptor, SHUT_RD); }
void Channel::Abort() noexcept { shutdown(state_->descriptor, SHUT_RDWR); }

struct Listener::State {
  asio::io_context io{1};
  asio::basic_socket_acceptor<asio::ip::tcp, Executor> acceptor{io.get_executor()};
  Address local;
  std::atomic<bool> is_closed = false;
};

Listener::Listener(const Address& address) try : state_(std::make_unique<State>()) {
  const auto found = asio::ip::tcp::resolver(state_->io).resolve(address.host, std::to_string(address.port), {});
  auto chosen = std::ranges::find_if(found, [](const auto& entry) { return entry.endpoint().address().is_v4(); });
  const asio::ip::tcp::endpoint endpoint = (chosen != found.end() ? chosen : found.begin())->endpoint();
  state_->acceptor.open(endpoint.protocol());
  state_->acceptor.set_option(asio::socket_base::reuse_address(true));
  state_->acceptor.bind(endpoint);
  state_->acceptor.listen();
  state_->local = AddressOf(state_->acceptor.local_endpoint());
} catch (const boost::system::system_error& failure) {
  Throw(ErrorCode::kIo, "Cannot listen on {}: {}", address.ToString(), failure.code().message());
}

Listener::~Listener() = default;

const Address& Listener::Local() const { return state_->local; }

std::unique_ptr<Channel> Listener::Accept() {
  while (!state_->is_closed) {
    try {
      auto state = std::make_unique<Channel::State>();
      Socket& socket = state->transport.socket;
      asio::ip::tcp::endpoint peer;
      state_->acceptor.accept(socket, peer);
      socket.set_option(asio::ip::tcp::no_delay(true));
      socket.set_option(asio::socket_base::keep_alive(true));
      // A client that vanishes without a word is found out in two and a half minutes.
      socket.set_option(asio::detail::socket_option::integer<IPPROTO_TCP, TCP_KEEPIDLE>(60));
      socket.set_option(asio::detail::socket_option::integer<IPPROTO_TCP, TCP_KEEPINTVL>(10));
      state->descriptor = socket.native_handle();
      state->peer = AddressOf(peer);
      state->local = AddressOf(socket.local_endpoint());
      return std::unique_ptr<Channel>(new Channel(std::move(state)));
    } catch (const std::exception&) {
      // As a rule the process is out of descriptors, until some connection ends.
      if (!state_->is_closed) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  return nullptr;
}

void Listener::Close() noexcept {
  state_->is_closed = true;
  shutdown(state_->acceptor.native_handle(), SHUT_RDWR);
}

}  // namespace hedgerow::server
