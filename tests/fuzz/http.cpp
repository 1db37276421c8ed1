// Reads the input as an HTTP request, and as the body of a query in both forms of JSON.
#include "fuzz/input.h"
#include "server/http/origin.h"
#include "server/http/query_body.h"
#include "server/http/typed_json.h"
#include "value/json.h"

namespace hedgerow::fuzz {
namespace {

namespace http = server::http;

void ReadBody(std::string_view body, bool is_typed) {
  try {
    for (const auto& [name, parameter] : http::ParseQuery(body, is_typed).parameters) {
      if (!value::IsUtf8(value::ToJson(http::Typed(parameter)))) std::abort();
    }
  } catch (const Error& error) {
    RequireUsersFault(error);
  }
}

void Run(std::string input) {
  ReadBody(input, false);
  ReadBody(input, true);
  try {
    http::RequestParser parser;
    if (!parser.ReadHead(input)) return;
    std::ignore = http::IsFromTrustedPage(parser.Get(), {.requires_login = false}, 7474);
    if (parser.ReadBody(input, 1024)) ReadBody(parser.TakeBody(), false);
  } catch (const Error& error) {
    RequireUsersFault(error);
  }
}

}  // namespace
}  // namespace hedgerow::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  hedgerow::fuzz::Run(std::string(hedgerow::fuzz::TextOf(data, size)));
  return 0;
}
