#pragma once

#include <optional>
#include <string>

#include "fs/crypt/key.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {

inline constexpr Option kPassphraseOption{"passphrase-file", "FILE",
                                          "Read the passphrase from FILE, or - for standard input"};
inline constexpr std::size_t kMaxPassphraseSize = 16 * kKiB;

// The passphrase in a file's bytes, however an editor saved it: UTF-16 becomes UTF-8 and CRLF
// becomes LF, and a byte-order mark and final newlines go. Any other bytes count as they are.
crypt::Secret decode_passphrase(ByteView bytes);

// From the file that `option` names, if it is given.
std::optional<crypt::Secret> read_passphrase_file(const Arguments& arguments, const Option& option);

bool can_ask_passphrase();
// Both ask on the terminal. Without one they throw Error(ENOKEY), naming `option` as the way out.
crypt::Secret ask_passphrase(Console& console);
crypt::Secret ask_new_passphrase(Console& console, const Option& option);

}  // namespace steinerfs::tools
