#include "runtime/archive.hpp"

#include <algorithm>
#include <array>
#include <fstream>

#include "runtime/crc32.hpp"
#include "runtime/json.hpp"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "windkf's files are little-endian, and so must its host be"
#endif

namespace windkf::core {
namespace {

constexpr std::uint64_t kMaxHeaderBytes = 100'000'000;  // the container's own limit
constexpr std::size_t kPieceBytes = 1 << 18;  // which are cleared, read and checked while they are in the cache
constexpr std::size_t kMaxAxes = 8;
constexpr std::int64_t kMaxElements = std::int64_t(1) << 48;
const std::string kChecksum = "checksum", kTexts = "__metadata__";

struct ElementType {
  const char* name;
  std::int64_t bytes;
};
constexpr std::array<ElementType, 5> kTypes = {{{"F64", 8}, {"I64", 8}, {"F32", 4}, {"I32", 4}, {"U8", 1}}};

const ElementType& type_of(Element element) { return kTypes[static_cast<std::size_t>(element)]; }

std::string listed(const Shape& numbers) {
  std::string text;
  for (const auto number : numbers) text += (text.empty() ? "" : ",") + (number < 0 ? "any" : std::to_string(number));
  return '[' + text + ']';
}

struct Entry {
  std::string name;
  Element element = Element::Byte;
  Shape shape, span;  // the span is the tensor's first byte and the one after its last
};

Entry read_entry(const std::string& name, JsonReader& json) {
  const InputError damaged("is damaged: the header's entry for " + json_string(name.substr(0, 80)) + " is not valid");
  Entry entry;
  entry.name = name;
  json.object([&](const std::string& key) {
    if (key == "dtype") {
      const std::string type = json.string();
      const auto found =
          std::find_if(kTypes.begin(), kTypes.end(), [&](const auto& known) { return type == known.name; });
      if (found == kTypes.end()) throw InputError("is not a windkf file: it holds tensors of another type");
      entry.element = static_cast<Element>(found - kTypes.begin());
    } else if (key == "shape" || key == "data_offsets") {
      Shape& numbers = key == "shape" ? entry.shape : entry.span;
      json.array([&] {
        numbers.push_back(json.whole_number());
        if (numbers.size() > kMaxAxes) throw damaged;
      });
    } else {
      throw damaged;
    }
  });
  std::int64_t bytes = type_of(entry.element).bytes, bound = 1;
  for (const auto length : entry.shape) {
    if (length > kMaxElements / bound) throw damaged;
    bound *= std::max<std::int64_t>(length, 1);
    bytes *= length;
  }
  if (entry.span.size() != 2 || entry.span[1] - entry.span[0] != bytes) throw damaged;
  return entry;
}

// The tensors' entries in the order of their bytes, which must fill `data_bytes` exactly.
std::vector<Entry> read_header(const std::string& header, std::uint64_t data_bytes, Archive& archive) {
  std::vector<Entry> entries;
  JsonReader json(header);
  json.object([&](const std::string& name) {
    if (name != kTexts) return entries.push_back(read_entry(name, json));
    json.object([&](const std::string& key) { archive.texts[key] = json.string(); });
  });
  json.expect_end();

  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.span < b.span; });
  if (entries.empty() || entries.back().name != kChecksum || entries.back().span[1] - entries.back().span[0] != 4) {
    throw InputError("is not a windkf file: it has no checksum");
  }
  std::int64_t end = 0;
  for (const Entry& entry : entries) {
    if (entry.span[0] != end) throw InputError("is damaged: its tensors overlap or leave gaps");
    end = entry.span[1];
  }
  if (std::uint64_t(end) > data_bytes)
    throw InputError(message("is truncated: its last ", end - data_bytes, " bytes are missing"));
  if (std::uint64_t(end) < data_bytes)
    throw InputError(message("is damaged: ", data_bytes - end, " bytes follow its end"));
  entries.pop_back();
  return entries;
}

}  // namespace

void Archive::require_format(const std::string& format, int newest) const {
  const auto found = texts.find("format");
  if (found == texts.end() || found->second != format) throw InputError("is not a " + format + " file");
  for (int version = 1; version <= newest; ++version) {
    if (text("version") == std::to_string(version)) return;
  }
  throw InputError(message("has format version ", json_string(text("version").substr(0, 20)),
                           " and this release reads version ", newest, " and earlier; upgrade windkf"));
}

const std::string& Archive::text(const std::string& name) const {
  const auto found = texts.find(name);
  if (found == texts.end()) throw InputError("has no text \"" + name + '"');
  return found->second;
}

const Tensor& Archive::tensor(const std::string& name, Element element, const Shape& shape) const {
  const auto found = tensors.find(name);
  if (found == tensors.end()) throw InputError("has no tensor \"" + name + '"');
  const Tensor& stored = found->second;
  const auto fits = [](std::int64_t wanted, std::int64_t length) { return wanted == kAnyLength || wanted == length; };
  if (stored.element != element ||
      !std::equal(shape.begin(), shape.end(), stored.shape.begin(), stored.shape.end(), fits)) {
    throw InputError(message("tensor \"", name, "\" must be ", type_of(element).name, listed(shape), ", not ",
                             type_of(stored.element).name, listed(stored.shape)));
  }
  return stored;
}

Archive read_archive(std::istream& source, std::uint64_t size) {
  Crc32 crc;
  const auto read = [&](void* into, std::size_t bytes) {
    if (!source.read(static_cast<char*>(into), std::streamsize(bytes))) throw InputError("cannot be read to its end");
    crc.add(into, bytes);
  };
  std::uint64_t header_bytes = 0;
  if (size > sizeof header_bytes) read(&header_bytes, sizeof header_bytes);
  if (header_bytes == 0 || header_bytes > kMaxHeaderBytes || source.peek() != '{') {
    throw InputError(size == 0 ? "is empty" : "is not a windkf file");
  }
  size -= sizeof header_bytes;
  if (header_bytes > size) throw InputError("is truncated: it ends within its header");
  std::string header(header_bytes, ' ');
  read(header.data(), header.size());

  Archive archive;
  for (Entry& entry : read_header(header, size - header_bytes, archive)) {
    Tensor tensor{entry.element, std::move(entry.shape), {}};
    const std::size_t whole = std::size_t(entry.span[1] - entry.span[0]);
    tensor.bytes.reserve(whole);
    for (std::size_t done = 0; done < whole; done += kPieceBytes) {
      tensor.bytes.resize(std::min(done + kPieceBytes, whole));
      read(tensor.bytes.data() + done, tensor.bytes.size() - done);
    }
    archive.tensors[entry.name] = std::move(tensor);
  }
  const std::uint32_t computed = crc.value();
  std::uint32_t stored = 0;
  read(&stored, sizeof stored);
  if (stored != computed) throw InputError("is damaged: its checksum does not match its content");
  return archive;
}

Archive read_archive(const std::filesystem::path& file) {
  std::error_code error;
  const std::uint64_t size = std::filesystem::file_size(file, error);
  if (error) throw InputError("cannot be opened: " + error.message());
  std::ifstream source(file, std::ios::binary);
  if (!source) throw InputError("cannot be opened for reading");
  return read_archive(source, size);
}

void write_archive(const Archive& archive, std::ostream& sink) {
  std::string header;
  for (const auto& [name, text] : archive.texts) {
    header += (header.empty() ? "" : ",") + json_string(name) + ':' + json_string(text);
  }
  header = '{' + json_string(kTexts) + ":{" + header + '}';

  std::int64_t end = 0;
  const auto describe = [&](const std::string& name, Element element, const Shape& shape, std::int64_t bytes) {
    header += ',' + json_string(name) + ":{\"dtype\":\"" + type_of(element).name + "\",\"shape\":" + listed(shape) +
              ",\"data_offsets\":" + listed({end, end + bytes}) + '}';
    end += bytes;
  };
  // The widest elements come first, so that every tensor is aligned in a file that is mapped into memory.
  std::vector<const Tensor*> ordered;
  for (std::size_t type = 0; type < kTypes.size(); ++type) {
    for (const auto& [name, tensor] : archive.tensors) {
      if (tensor.element != static_cast<Element>(type)) continue;
      describe(name, tensor.element, tensor.shape, std::int64_t(tensor.bytes.size()));
      ordered.push_back(&tensor);
    }
  }
  describe(kChecksum, Element::Byte, {4}, 4);
  header += '}';
  header.resize((header.size() + 7) / 8 * 8, ' ');

  Crc32 crc;
  const auto write = [&](const void* from, std::size_t bytes) {
    sink.write(static_cast<const char*>(from), std::streamsize(bytes));
    crc.add(from, bytes);
  };
  const std::uint64_t header_bytes = header.size();
  write(&header_bytes, sizeof header_bytes);
  write(header.data(), header.size());
  for (const Tensor* tensor : ordered) write(tensor->bytes.data(), tensor->bytes.size());
  const std::uint32_t checksum = crc.value();
  write(&checksum, sizeof checksum);
}

}  // namespace windkf::core
