// Reads the input as a Bolt connection does. A message that is accepted must read the same once it is written again.
#include "server/bolt/packstream.h"

#include "fuzz/input.h"
#include "server/bolt/framing.h"

namespace hedgerow::fuzz {
namespace {

namespace bolt = server::bolt;

constexpr std::size_t kMaxMemory = std::size_t{1} << 20;

void ReadMessage(std::string_view bytes, const bolt::Dialect& dialect) {
  bolt::Message message;
  try {
    message = bolt::Unpack(bytes, dialect, kMaxMemory);
  } catch (const Error& error) {
    return RequireUsersFault(error);
  }
  std::string written;
  bolt::Packer packer(written, {});
  packer.StartStructure(message.tag, message.fields.size());
  for (const Value& field : message.fields) packer.Pack(field);
  if (bolt::Unpack(written, {}, kMaxMemory).fields != message.fields) std::abort();
}

void Run(std::string input) {
  ReadMessage(input, {});
  ReadMessage(input, {.has_element_ids = false, .has_utc_times = false});
  bolt::Inbox inbox;
  inbox.ReceiveAll(input, 512);
  while (!inbox.IsEmpty()) ReadMessage(inbox.Pop(), {});
  if (inbox.HasReset()) std::abort();
}

}  // namespace
}  // namespace hedgerow::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  hedgerow::fuzz::Run(std::string(hedgerow::fuzz::TextOf(data, size)));
  return 0;
}
