// The bytes of a Code, as docs/format-code.md gives them.

#include <algorithm>

#include "codec/code.h"
#include "codec/require.h"

namespace steinerfs::codec {
namespace {

constexpr std::size_t kCodeFormatVersion = 1;
constexpr std::size_t kLongestZeroRun = 255;

class CodeWriter {
 public:
  void u8(std::size_t value) { bytes_.push_back(static_cast<std::uint8_t>(value)); }
  void u16(std::size_t value) {
    u8(value);
    u8(value >> 8);
  }
  void row(std::span<const std::uint8_t> elements) {
    for (std::size_t at = 0; at < elements.size();) {
      u8(elements[at]);
      std::size_t run = 0;
      while (at + run < elements.size() && elements[at + run] == 0 && run < kLongestZeroRun) ++run;
      if (run != 0) u8(run);
      at += std::max<std::size_t>(run, 1);
    }
  }
  std::vector<std::uint8_t> take() { return std::move(bytes_); }

 private:
  std::vector<std::uint8_t> bytes_;
};

class CodeReader {
 public:
  explicit CodeReader(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

  std::uint8_t u8() {
    require(!done(), "the stored code is cut short");
    return bytes_[at_++];
  }
  std::size_t u16() {
    const std::size_t low = u8();
    return low | std::size_t{u8()} << 8;
  }
  // `elements` starts out all zero.
  void row(std::span<std::uint8_t> elements) {
    for (std::size_t at = 0; at < elements.size();) {
      elements[at] = u8();
      const std::size_t run = elements[at] == 0 ? u8() : 1;
      require(run != 0 && at + run <= elements.size(), "a row of the stored code is malformed");
      at += run;
    }
  }
  bool done() const { return at_ == bytes_.size(); }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t at_ = 0;
};

void write_recipe(CodeWriter& out, const Recipe& recipe) {
  out.u8(recipe.node);
  out.u16(recipe.group ? *recipe.group + 1 : 0);
  out.u8(recipe.any_of);
  out.u8(recipe.required);
  out.u8(recipe.transfers.size());
  for (const auto& [helper, sends] : recipe.transfers) {
    out.u8(helper);
    out.u16(sends.rows());
    for (std::size_t r = 0; r < sends.rows(); ++r) out.row(sends.row(r));
  }
}

// A matrix grows only as its rows are read, so memory stays in proportion to the input.
Recipe read_recipe(CodeReader& in, std::span<const std::size_t> symbols_per_node) {
  Recipe recipe{};
  recipe.node = in.u8();
  if (const std::size_t group = in.u16(); group != 0) recipe.group = group - 1;
  recipe.any_of = in.u8();
  recipe.required = in.u8();
  for (std::size_t transfers = in.u8(); transfers > 0; --transfers) {
    const std::size_t helper = in.u8();
    require(helper < symbols_per_node.size(), "a helper of the stored code is out of range");
    Matrix sends(0, symbols_per_node[helper]);
    for (std::size_t rows = in.u16(); rows > 0; --rows) {
      Row row(sends.columns());
      in.row(row);
      sends.append_row(row);
    }
    recipe.transfers.push_back({helper, std::move(sends)});
  }
  return recipe;
}

}  // namespace

std::vector<std::uint8_t> Code::serialize() const {
  CodeWriter out;
  out.u8(kCodeFormatVersion);
  out.u16(spec_.size());
  for (const char character : spec_) out.u8(static_cast<std::uint8_t>(character));
  out.u8(node_count());
  out.u8(tolerance_);
  for (std::size_t node = 0; node < node_count(); ++node) {
    out.u16(symbols_on(node));
    out.u8(domains_[node]);
  }

  out.u16(message_symbols());
  for (const Symbol symbol : data_symbols_) out.u16(index_of(symbol));
  const std::vector<bool> is_data = data_flags();
  for (std::size_t index = 0; index < symbol_count(); ++index) {
    if (!is_data[index]) out.row(generator_.row(index));
  }

  out.u16(groups_.size());
  for (const std::vector<Symbol>& group : groups_) {
    out.u16(group.size());
    for (const Symbol symbol : group) out.u16(index_of(symbol));
  }
  out.u16(recipes_.size());
  for (const Recipe& recipe : recipes_) write_recipe(out, recipe);
  return out.take();
}

Code Code::deserialize(std::span<const std::uint8_t> bytes) {
  CodeReader in(bytes);
  Code code;
  require(in.u8() == kCodeFormatVersion, "the stored code is of an unknown version");
  for (std::size_t left = in.u16(); left > 0; --left) code.spec_ += static_cast<char>(in.u8());
  std::vector<std::size_t> symbols_per_node(in.u8());
  code.tolerance_ = in.u8();
  for (std::size_t& symbols : symbols_per_node) {
    symbols = in.u16();
    code.domains_.push_back(in.u8());
  }
  code.place_symbols(symbols_per_node);

  const std::size_t messages = in.u16();
  require(messages > 0 && messages <= code.symbol_count(),
          "the stored code's message size is out of range");
  code.generator_ = Matrix(code.symbol_count(), messages);
  std::vector<bool> is_data(code.symbol_count());
  for (std::size_t message = 0; message < messages; ++message) {
    const std::size_t index = in.u16();
    require(index < code.symbol_count() && !is_data[index],
            "a data symbol of the stored code is out of range or repeated");
    is_data[index] = true;
    code.generator_(index, message) = 1;
    code.data_symbols_.push_back(symbol_at(index));
  }
  for (std::size_t index = 0; index < code.symbol_count(); ++index) {
    if (!is_data[index]) in.row(code.generator_.row(index));
  }

  for (std::size_t groups = in.u16(); groups > 0; --groups) {
    std::vector<Symbol>& group = code.groups_.emplace_back();
    for (std::size_t left = in.u16(); left > 0; --left) group.push_back(symbol_at(in.u16()));
  }
  for (std::size_t recipes = in.u16(); recipes > 0; --recipes) {
    code.recipes_.push_back(read_recipe(in, symbols_per_node));
  }
  require(in.done(), "the stored code has bytes past its end");
  code.check_structure();
  return code;
}

}  // namespace steinerfs::codec
