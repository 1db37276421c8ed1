#include "server/http/request.h"

#include <algorithm>
#include <boost/beast/http/basic_parser.hpp>

#include "functions/text.h"
#include "server/config.h"

namespace hedgerow::server::http {
namespace {

namespace beast = boost::beast;
using beast::error_code;
using beast::string_view;
using beast::http::error;

/// Fills a Request as Beast finds its parts.
class Collector : public beast::http::basic_parser<true> {
 public:
  explicit Collector(Request& request) : request_(request) {
    header_limit(kAnonymousMessageBytes);
    // The limit is known only once the head has been read.
    body_limit(UINT64_MAX);
  }

  /// Returns false if it needs more input.
  bool Step(std::string& input) {
    if (input.empty()) return false;
    error_code fault;
    input.erase(0, put(boost::asio::buffer(input), fault));
    // That is a chunk's heading or the trailers, which have no limit of their own.
    if (fault == error::need_more && input.size() <= kAnonymousMessageBytes) return false;
    if (fault == error::need_more || fault == error::header_limit)
      throw Rejection(431, fmt::format("The headers are over the limit of {} bytes", kAnonymousMessageBytes));
    if (fault) throw Rejection(400, "The request is not HTTP: " + fault.message());
    return true;
  }

 private:
  void on_request_impl(beast::http::verb /*verb*/, string_view method, string_view target, int version,
                       error_code& /*fault*/) override {
    request_.method = method;
    request_.path = target.substr(0, target.find('?'));
    request_.takes_chunks = version >= 11;
  }
  void on_field_impl(beast::http::field /*known*/, string_view name, string_view value,
                     error_code& /*fault*/) override {
    if (is_header_done()) return;
    std::string key(name);
    std::ranges::transform(key, key.begin(), functions::LowerAscii);
    std::string& joined = request_.headers[key];
    joined.append(joined.empty() ? "" : ", ").append(value);
  }
  std::size_t on_body_impl(string_view piece, error_code& /*fault*/) override {
    request_.body.append(piece);
    return piece.size();
  }
  std::size_t on_chunk_body_impl(std::uint64_t /*left*/, string_view piece, error_code& fault) override {
    return on_body_impl(piece, fault);
  }
  void on_response_impl(int /*code*/, string_view /*reason*/, int /*version*/, error_code& /*fault*/) override {}
  void on_header_impl(error_code& /*fault*/) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>& /*length*/, error_code& /*fault*/) override {}
  void on_chunk_header_impl(std::uint64_t /*size*/, string_view /*extensions*/, error_code& /*fault*/) override {}
  void on_finish_impl(error_code& /*fault*/) override {}

  Request& request_;
};

}  // namespace

struct RequestParser::State : Collector {
  using Collector::Collector;
};

RequestParser::RequestParser() : state_(std::make_unique<State>(request_)) {}
RequestParser::~RequestParser() = default;

bool RequestParser::ReadHead(std::string& input) {
  while (!state_->is_header_done()) {
    if (!state_->Step(input)) return false;
  }
  request_.keeps_alive = state_->keep_alive();
  return true;
}

bool RequestParser::ReadBody(std::string& input, std::size_t limit) {
  do {
    if (std::max<std::uint64_t>(state_->content_length().value_or(0), request_.body.size()) > limit)
      throw Rejection(413, fmt::format("The request is over the limit of {} bytes", limit));
  } while (!IsDone() && state_->Step(input));
  return IsDone();
}

bool RequestParser::IsDone() const { return state_->is_done(); }

}  // namespace hedgerow::server::http
