#include "transfer/arrow/stream_writer.h"

#include <cerrno>
#include <memory>
#include <new>

#include "transfer/arrow/column_builder.h"

namespace hedgerow::transfer::arrow {
namespace {

using Shared = std::shared_ptr<const BuiltColumn>;
using namespace std::string_view_literals;

constexpr std::int64_t kNullableFlag = 2;
/// A count of pairs, and then each key and value after its length.
constexpr std::string_view kJsonMetadata =
    "\2\0\0\0"
    "\24\0\0\0ARROW:extension:name\12\0\0\0arrow.json"
    "\30\0\0\0ARROW:extension:metadata\0\0\0\0"sv;

/// What an exported schema or array points into. Each child has its own, since a consumer may move it out.
template <class Structure>
struct Backing {
  Shared column;
  std::vector<Owned<Structure>> children;
  std::vector<Structure*> child_pointers;
  std::vector<const void*> buffers;
};

template <class Structure, class Holder>
void Release(Structure* structure) {
  delete static_cast<Holder*>(structure->private_data);
  structure->release = nullptr;
}

void Describe(Backing<ArrowSchema>& backing, ArrowSchema& schema) {
  const BuiltColumn& column = *backing.column;
  schema = {.format = column.format.c_str(),
            .name = column.name.c_str(),
            .metadata = column.is_json ? kJsonMetadata.data() : nullptr,
            .flags = kNullableFlag};
}

void Describe(Backing<ArrowArray>& backing, ArrowArray& array) {
  static constexpr std::int64_t kNothing = 0;  // Only a validity buffer may be a null pointer.
  const BuiltColumn& column = *backing.column;
  backing.buffers.reserve(column.buffers.size() + 1);
  for (const Bytes& buffer : column.buffers) {
    const void* const stand_in = backing.buffers.empty() ? nullptr : &kNothing;
    backing.buffers.push_back(buffer.empty() ? stand_in : buffer.data());
  }
  array = {.length = column.length,
           .null_count = column.null_count,
           .n_buffers = std::ssize(backing.buffers),
           .buffers = backing.buffers.data()};
}

template <class Structure>
void Export(const Shared& column, Structure& out) {
  auto backing = std::make_unique<Backing<Structure>>();
  backing->column = column;
  backing->children.reserve(column->children.size());
  for (const BuiltColumn& child : column->children) {
    backing->child_pointers.push_back(&*backing->children.emplace_back());
    Export(Shared(column, &child), *backing->child_pointers.back());
  }
  Describe(*backing, out);
  out.n_children = std::ssize(backing->child_pointers);
  out.children = backing->child_pointers.data();
  out.release = Release<Structure, Backing<Structure>>;
  out.private_data = backing.release();
}

struct StreamState {
  Shared table;
  bool has_sent_batch = false;
};

template <class Structure>
int Send(ArrowArrayStream* stream, Structure* out) {
  try {
    Export(static_cast<StreamState*>(stream->private_data)->table, *out);
    return 0;
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }
}

int SendNext(ArrowArrayStream* stream, ArrowArray* out) {
  *out = {};
  return std::exchange(static_cast<StreamState*>(stream->private_data)->has_sent_batch, true) ? 0 : Send(stream, out);
}

}  // namespace

void WriteStream(std::span<const std::string> columns, std::span<const Value> cells, ArrowArrayStream& stream) {
  List values(columns.empty() ? 0 : cells.size() / columns.size());
  auto table = std::make_shared<BuiltColumn>();
  table->format = "+s";
  table->length = std::ssize(values);
  table->buffers.emplace_back();
  for (std::size_t column = 0; column < columns.size(); ++column) {
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = cells[(row * columns.size()) + column];
    table->children.push_back(BuildColumn(columns[column], values));
  }
  stream = {.get_schema = Send<ArrowSchema>,
            .get_next = SendNext,
            .get_last_error = [](ArrowArrayStream*) -> const char* { return nullptr; },
            .release = Release<ArrowArrayStream, StreamState>,
            .private_data = new StreamState{std::move(table)}};
}

}  // namespace hedgerow::transfer::arrow
