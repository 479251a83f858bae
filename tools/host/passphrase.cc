#include "tools/host/passphrase.h"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>

#include <cstdio>

#include "fs/base/descriptor.h"
#include "tools/host/process.h"

namespace steinerfs::tools {
namespace {

enum class Encoding { kBytes, kUtf16Little, kUtf16Big };

Encoding guess_encoding(ByteView bytes) {
  if (bytes.empty() || bytes.size() % 2 != 0) return Encoding::kBytes;
  if (text_of(bytes).starts_with("\xff\xfe")) return Encoding::kUtf16Little;
  if (text_of(bytes).starts_with("\xfe\xff")) return Encoding::kUtf16Big;
  // No other text has zero bytes; in UTF-16 they are the high halves of ASCII characters.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (zeros[0] == zeros[1]) return Encoding::kBytes;
  return zeros[1] > zeros[0] ? Encoding::kUtf16Little : Encoding::kUtf16Big;
}

// Empty where a surrogate is not one of a pair.
std::optional<crypt::Secret> utf16_to_utf8(ByteView bytes, Encoding encoding) {
  const std::size_t high = encoding == Encoding::kUtf16Little ? 1 : 0;
  const auto unit_at = [&](std::size_t i) -> char32_t {
    return i < bytes.size() ? bytes[i + high] << 8 | bytes[i + 1 - high] : 0;
  };
  crypt::Secret result(2 * bytes.size());
  std::size_t size = 0;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    char32_t point = unit_at(i);
    if ((point & 0xf800) == 0xd800) {
      i += 2;
      if (point >= 0xdc00 || (unit_at(i) & 0xfc00) != 0xdc00) return std::nullopt;
      point = 0x10000 + ((point & 0x3ff) << 10) + (unit_at(i) & 0x3ff);
    }
    const int trailing = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    constexpr std::array<std::uint8_t, 4> kLeads = {0, 0xc0, 0xe0, 0xf0};
    result.span()[size++] = static_cast<std::uint8_t>(kLeads[trailing] | point >> (6 * trailing));
    for (int shift = 6 * (trailing - 1); shift >= 0; shift -= 6) {
      result.span()[size++] = static_cast<std::uint8_t>(0x80 | (point >> shift & 0x3f));
    }
  }
  result.shrink(size);
  return result;
}

crypt::Secret without_line_marks(ByteView bytes) {
  std::string_view text = text_of(bytes);
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  text = text.substr(0, text.find_last_not_of("\r\n") + 1);
  crypt::Secret result(text.size() + 1);
  std::size_t size = 0;
  for (; !text.empty(); text.remove_prefix(1)) {
    if (!text.starts_with("\r\n")) result.span()[size++] = text[0];
  }
  result.shrink(size);
  return result;
}

// Hides what is typed, for as long as it lives.
class HiddenInput {
 public:
  HiddenInput() {
    tcgetattr(STDIN_FILENO, &saved_);
    termios hidden = saved_;
    hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL | ICANON;
    tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
  }
  HiddenInput(const HiddenInput&) = delete;
  HiddenInput& operator=(const HiddenInput&) = delete;
  ~HiddenInput() { tcsetattr(STDIN_FILENO, TCSANOW, &saved_); }

 private:
  termios saved_{};
};

crypt::Secret ask_on_terminal(Console& console, const char* prompt, const Option& option) {
  if (!can_ask_passphrase()) {
    throw Error(ENOKEY, "a passphrase is needed and there is no terminal to ask on; give --{} FILE",
                option.name);
  }
  forbid_core_dumps();
  const HiddenInput hidden;
  std::fputs(prompt, stderr);
  for (pollfd input{STDIN_FILENO, POLLIN, 0}; poll(&input, 1, 100) <= 0;) console.check_cancelled();
  crypt::Secret line(kMaxPassphraseSize);
  line.shrink(std::max<ssize_t>(read(STDIN_FILENO, line.span().data(), kMaxPassphraseSize), 0));
  crypt::Secret passphrase = without_line_marks(line.view());
  if (passphrase.view().empty()) throw Error(ENOKEY, "the passphrase is empty; try again");
  return passphrase;
}

}  // namespace

crypt::Secret decode_passphrase(ByteView bytes) {
  if (const Encoding encoding = guess_encoding(bytes); encoding != Encoding::kBytes) {
    if (const auto text = utf16_to_utf8(bytes, encoding)) return without_line_marks(text->view());
  }
  return without_line_marks(bytes);
}

std::optional<crypt::Secret> read_passphrase_file(const Arguments& arguments,
                                                  const Option& option) {
  const auto path = arguments.text(option.name);
  if (!path) return std::nullopt;
  forbid_core_dumps();
  const std::string subject = "the passphrase file " + *path;
  const Descriptor file(*path == "-" ? dup(STDIN_FILENO)
                                     : open(path->c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw system_error(errno, subject);

  crypt::Secret bytes(kMaxPassphraseSize + 1);
  std::size_t size = 0;
  while (const ssize_t got =
             read(file.get(), bytes.span().data() + size, bytes.span().size() - size)) {
    if (got < 0) throw system_error(errno, subject);
    size += got;
    if (size > kMaxPassphraseSize) {
      throw Error(EFBIG, "{} is over the limit of {} bytes", subject, kMaxPassphraseSize);
    }
  }
  crypt::Secret passphrase = decode_passphrase(bytes.view().first(size));
  if (passphrase.view().empty())
    throw Error(ENOKEY, "{} is empty; put a passphrase in it", subject);
  return passphrase;
}

bool can_ask_passphrase() { return isatty(STDIN_FILENO) != 0; }

crypt::Secret ask_passphrase(Console& console) {
  return ask_on_terminal(console, "Passphrase: ", kPassphraseOption);
}

crypt::Secret ask_new_passphrase(Console& console, const Option& option) {
  crypt::Secret first = ask_on_terminal(console, "New passphrase: ", option);
  const crypt::Secret second = ask_on_terminal(console, "New passphrase again: ", option);
  if (!std::ranges::equal(first.view(), second.view())) {
    throw Error(EINVAL, "the two passphrases differ, so nothing was changed; try again");
  }
  return first;
}

}  // namespace steinerfs::tools
