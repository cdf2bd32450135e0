// Draws, readers, keys and quantiles.
#include <algorithm>

#include "client/c/bridge.h"
#include "core/quantiles/quantiles.h"
#include "headwater/internal/threads.h"

namespace headwater::c {
namespace {

// No array is this long, though a negative count that became a size_t is.
constexpr size_t kMostItems = size_t{1} << 48;

template <typename T>
absl::StatusOr<std::span<T>> ArrayOf(absl::string_view field, const void* items, size_t count) {
  if (count > kMostItems) return core::Invalid(field, "may have 2^48 items at most; got ", count);
  if (count != 0 && (items == nullptr || reinterpret_cast<uintptr_t>(items) % alignof(T) != 0)) {
    return core::Invalid(field, "must not be NULL, and must be aligned for its type");
  }
  return std::span(static_cast<T*>(const_cast<void*>(items)), count);
}

template <typename T>
absl::StatusOr<Output> OutputOf(void* out, size_t count) {
  HW_ASSIGN_OR_RETURN(const std::span<T> values, ArrayOf<T>("out", out, count));
  return Output(values);
}

absl::StatusOr<Output> OutputOf(hw_type type, void* out, size_t count) {
  if (type == HW_FLOAT64) return OutputOf<double>(out, count);
  if (type == HW_FLOAT32) return OutputOf<float>(out, count);
  if (type == HW_INT64) return OutputOf<int64_t>(out, count);
  if (type == HW_UINT64) return OutputOf<uint64_t>(out, count);
  return core::Invalid("type", "must be HW_FLOAT64, HW_FLOAT32, HW_INT64 or HW_UINT64");
}

template <typename T>
absl::StatusOr<Column> ColumnOf(const hw_column& column) {
  const size_t width = std::max<size_t>(column.width, 1);
  const size_t rows = column.rows == HW_EVERY_ROW ? 1 : column.rows;
  if (column.parameter == nullptr || width > UINT32_MAX || rows > kMostItems / width) {
    return core::Invalid("columns", "each must name its parameter, and have 2^48 numbers at most");
  }
  HW_ASSIGN_OR_RETURN(const auto values,
                      ArrayOf<const T>("columns.values", column.values, rows * width));
  return Column(column.parameter, absl::Span<const T>(values.data(), values.size()), width);
}

// The arguments that every draw has.
struct DrawArguments {
  Output out;
  std::vector<Column> each = {};
  std::vector<Column> lists = {};
  uint64_t first_variate = 0;
  bool antithetic = false;
  int threads = 1;
};

absl::StatusOr<DrawArguments> ReadDraw(const hw_draw_options* options, hw_type type, void* out,
                                       size_t count) {
  HW_ASSIGN_OR_RETURN(const Output output, OutputOf(type, out, count));
  DrawArguments draw{output};
  if (options == nullptr) return draw;
  if (std::ranges::max(options->reserved) != 0) {
    return core::Invalid("options.reserved",
                         "must be 0: clear the whole struct before setting its fields");
  }
  draw.first_variate = options->first_variate;
  draw.antithetic = options->antithetic != 0;
  // Signed, so that a refusal shows the -1 that was written.
  const auto threads = static_cast<int64_t>(std::max<uint64_t>(options->threads, 1));
  HW_RETURN_IF_ERROR(internal::CheckThreads(threads));
  draw.threads = static_cast<int>(threads);
  HW_ASSIGN_OR_RETURN(const auto columns,
                      ArrayOf<const hw_column>("columns", options->columns, options->column_count));
  for (const hw_column& column : columns) {
    if (column.type != HW_FLOAT64 && column.type != HW_INT64) {
      return core::Invalid("columns.type", "must be HW_FLOAT64 or HW_INT64");
    }
    HW_ASSIGN_OR_RETURN(Column read, column.type == HW_INT64 ? ColumnOf<int64_t>(column)
                                                             : ColumnOf<double>(column));
    (column.rows == HW_EVERY_ROW ? draw.lists : draw.each).push_back(std::move(read));
  }
  return draw;
}

template <typename T>
absl::StatusOr<KeyPart> KeyPartOf(const hw_key_part& part) {
  HW_ASSIGN_OR_RETURN(const auto items, ArrayOf<const T>("key.items", part.items, part.count));
  if constexpr (std::is_pointer_v<T>) {
    if (const auto missing = std::ranges::find(items, nullptr); missing != items.end()) {
      return core::Invalid("key", "a text must not be NULL (index ", missing - items.begin(), ")");
    }
  }
  return KeyPart(items);
}

absl::StatusOr<Key> ReadKey(const hw_key_part* parts, size_t count) {
  HW_ASSIGN_OR_RETURN(const auto given, ArrayOf<const hw_key_part>("key", parts, count));
  Key key;
  for (const hw_key_part& part : given) {
    absl::StatusOr<KeyPart> read =
        core::Invalid("key.type", "must be HW_INT64, HW_UINT64 or HW_TEXT");
    if (part.type == HW_INT64) read = KeyPartOf<int64_t>(part);
    if (part.type == HW_UINT64) read = KeyPartOf<uint64_t>(part);
    if (part.type == HW_TEXT) read = KeyPartOf<const char*>(part);
    HW_RETURN_IF_ERROR(read.status());
    key.push_back(*std::move(read));
  }
  return key;
}

template <typename Handle>
auto Sequential(Handle* handle) -> absl::StatusOr<decltype(std::get_if<Reader>(&handle->reader))> {
  if (auto* reader = std::get_if<Reader>(&handle->reader)) return reader;
  return absl::FailedPreconditionError(
      "reader: one for keys cannot skip or be saved; call hw_at again");
}

void Seek(Reader& reader, uint64_t position) {
  reader = reader.stream().Read(reader.substream(), position);
}

void Seek(KeyedReader& reader, uint64_t position) { reader.Seek(position); }

// A draw of no rows, whose reply has the layout.
absl::Status FindShape(const Stream& stream, const char* spec, const hw_draw_options* options,
                       hw_layout& layout, std::span<uint64_t, 4> shape) {
  HW_ASSIGN_OR_RETURN(auto draw, ReadDraw(options, HW_FLOAT64, nullptr, 0));
  for (Column& column : draw.each) {
    column = Column(column.parameter(), absl::Span<const double>(), column.width());
  }
  v1::DrawRequest request;
  HW_ASSIGN_OR_RETURN(*request.mutable_distribution(), LawOf(spec, draw.lists));
  const auto take = [&](const DrawPart& part) {
    const auto& extents = part.header.shape();
    if (extents.size() > std::ssize(shape)) return core::Invalid("spec", "has more than 4 axes");
    layout = {static_cast<hw_type>(part.header.dtype()), 1, part.header.positions_per_variate()};
    for (const uint32_t extent : extents) layout.values *= extent;
    std::fill(std::ranges::copy(extents, shape.begin()).out, shape.end(), 0);
    return absl::OkStatus();
  };
  return stream.ForEachPart(std::move(request), take, {.each = draw.each});
}

template <typename T>
absl::Status FillQuantiles(const char* spec, const double* uniforms, void* out, size_t count) {
  HW_ASSIGN_OR_RETURN(const auto given, ArrayOf<const double>("uniforms", uniforms, count));
  HW_ASSIGN_OR_RETURN(const auto values, ArrayOf<T>("out", out, count));
  HW_ASSIGN_OR_RETURN(const core::Quantiles quantiles, core::Quantiles::Make("spec", spec));
  return quantiles.Fill(std::vector(given.begin(), given.end()),
                        values);  // `out` may be `uniforms`.
}

}  // namespace
}  // namespace headwater::c

using headwater::Spec;
using headwater::c::Cleared;
using headwater::c::Guarded;
using headwater::c::LawOf;
using headwater::c::ReadDraw;
using headwater::core::Invalid;

hw_code hw_layout_of(const hw_stream* stream, const char* spec, hw_layout* layout) {
  return Guarded({{"stream", stream}, {"spec", spec}, {"layout", layout}}, [&] {
    HW_ASSIGN_OR_RETURN(const headwater::Layout found, stream->stream.LayoutOf(Spec(spec)));
    *layout = {static_cast<hw_type>(found.dtype), found.values_per_variate,
               found.positions_per_variate};
    return absl::OkStatus();
  });
}

hw_code hw_shape_of(const hw_stream* stream, const char* spec, const hw_draw_options* options,
                    hw_layout* layout, uint64_t shape[4]) {
  return Guarded({{"stream", stream}, {"spec", spec}, {"layout", layout}, {"shape", shape}}, [&] {
    return headwater::c::FindShape(stream->stream, spec, options, *layout,
                                   std::span<uint64_t, 4>(shape, 4));
  });
}

hw_code hw_draw(const hw_stream* stream, const char* spec, uint64_t substream, uint64_t position,
                const hw_draw_options* options, hw_type type, void* out, size_t count) {
  return Guarded({{"stream", stream}, {"spec", spec}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto draw, ReadDraw(options, type, out, count));
    HW_ASSIGN_OR_RETURN(const auto law, LawOf(spec, draw.lists));
    return stream->stream.FillEach(
        law, draw.each, draw.out,
        {substream, position, draw.first_variate, draw.antithetic, draw.threads});
  });
}

hw_code hw_draw_next(const hw_stream* stream, const char* spec, uint64_t substream,
                     const hw_draw_options* options, hw_type type, void* out, size_t count,
                     uint64_t* position) {
  return Guarded({{"stream", stream}, {"spec", spec}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto draw, ReadDraw(options, type, out, count));
    if (!draw.each.empty() || draw.first_variate != 0) {
      return Invalid("options", "a draw at the cursor takes no columns or first_variate");
    }
    HW_ASSIGN_OR_RETURN(const auto law, LawOf(spec, draw.lists));
    HW_ASSIGN_OR_RETURN(
        const uint64_t first,
        stream->stream.FillNext(law, draw.out, {substream, draw.antithetic, draw.threads}));
    if (position != nullptr) *position = first;
    return absl::OkStatus();
  });
}

hw_code hw_address_of(const hw_stream* stream, const hw_key_part* key, size_t part_count,
                      uint64_t substream, uint64_t* substreams, uint64_t* positions, size_t count) {
  return Guarded(
      {{"stream", stream}, {"substreams", substreams, count}, {"positions", positions, count}},
      [&] {
        HW_ASSIGN_OR_RETURN(const auto parts, headwater::c::ReadKey(key, part_count));
        HW_ASSIGN_OR_RETURN(const auto addresses, stream->stream.AddressOf(parts, substream));
        if (addresses.size() != count)
          return Invalid("count", "must be ", addresses.size(), ", the number of keys; got ",
                         count);
        std::ranges::transform(addresses, substreams, &headwater::KeyAddress::substream);
        std::ranges::transform(addresses, positions, &headwater::KeyAddress::position);
        return absl::OkStatus();
      });
}

hw_code hw_reader_open(const hw_stream* stream, uint64_t substream, uint64_t position,
                       hw_reader** reader) {
  return Guarded({{"reader", Cleared(reader)}, {"stream", stream}}, [&] {
    *reader = new hw_reader{stream->stream.Read(substream, position)};
    return absl::OkStatus();
  });
}

hw_code hw_at(const hw_stream* stream, const hw_key_part* key, size_t part_count,
              uint64_t substream, hw_reader** reader) {
  return Guarded({{"reader", Cleared(reader)}, {"stream", stream}}, [&] {
    HW_ASSIGN_OR_RETURN(auto parts, headwater::c::ReadKey(key, part_count));
    *reader = new hw_reader{stream->stream.At(std::move(parts), substream)};
    return absl::OkStatus();
  });
}

void hw_reader_free(hw_reader* reader) { delete reader; }

hw_code hw_read(hw_reader* reader, const char* spec, const hw_draw_options* options, hw_type type,
                void* out, size_t count) {
  return Guarded({{"reader", reader}, {"spec", spec}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto draw, ReadDraw(options, type, out, count));
    if (draw.first_variate != 0)
      return Invalid("first_variate", "must be 0 for a reader; use hw_reader_skip");
    HW_ASSIGN_OR_RETURN(const auto law, LawOf(spec, draw.lists));
    const auto fill = [&](auto& any) {
      return any.FillEach(law, draw.each, draw.out, {draw.antithetic, draw.threads});
    };
    return std::visit(fill, reader->reader);
  });
}

hw_code hw_reader_skip(hw_reader* reader, const char* spec, uint64_t variates) {
  return Guarded({{"reader", reader}, {"spec", spec}}, [&] {
    HW_ASSIGN_OR_RETURN(headwater::Reader* const sequential, headwater::c::Sequential(reader));
    return sequential->Skip(Spec(spec), variates);
  });
}

hw_code hw_reader_seek(hw_reader* reader, uint64_t position) {
  return Guarded({{"reader", reader}}, [&] {
    std::visit([position](auto& any) { headwater::c::Seek(any, position); }, reader->reader);
    return absl::OkStatus();
  });
}

hw_code hw_reader_position(const hw_reader* reader, uint64_t* position) {
  return Guarded({{"reader", reader}, {"position", position}}, [&] {
    const auto at =
        std::visit([](const auto& any) { return absl::uint128(any.position()); }, reader->reader);
    if (at > UINT64_MAX)
      return absl::OutOfRangeError("position: all 2^64 positions of the substream have been read");
    *position = static_cast<uint64_t>(at);
    return absl::OkStatus();
  });
}

hw_code hw_reader_save(const hw_reader* reader, char** saved) {
  return Guarded({{"saved", Cleared(saved)}, {"reader", reader}}, [&] {
    HW_ASSIGN_OR_RETURN(const headwater::Reader* const sequential,
                        headwater::c::Sequential(reader));
    *saved = headwater::c::NewText(sequential->Save());
    return absl::OkStatus();
  });
}

hw_code hw_reader_restore(const hw_client* client, const char* saved, hw_reader** reader) {
  return Guarded({{"reader", Cleared(reader)}, {"client", client}, {"saved", saved}}, [&] {
    HW_ASSIGN_OR_RETURN(headwater::Reader restored, client->client.Restore(saved));
    *reader = new hw_reader{std::move(restored)};
    return absl::OkStatus();
  });
}

hw_code hw_quantile(const char* spec, const double* uniforms, hw_type type, void* out,
                    size_t count) {
  return Guarded({{"spec", spec}}, [&] {
    if (type == HW_FLOAT64) return headwater::c::FillQuantiles<double>(spec, uniforms, out, count);
    if (type == HW_INT64) return headwater::c::FillQuantiles<int64_t>(spec, uniforms, out, count);
    return Invalid("type", "must be HW_FLOAT64 or HW_INT64");
  });
}
