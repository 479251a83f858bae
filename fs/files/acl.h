#pragma once

#include <string_view>
#include <vector>

#include "fs/base/bytes.h"

namespace steinerfs::files {

inline constexpr std::string_view kAccessAcl = "system.posix_acl_access";
inline constexpr std::string_view kDefaultAcl = "system.posix_acl_default";

// A POSIX ACL, which Linux passes as the value of an xattr. The kernel enforces it; a filesystem
// keeps it in step with the mode, as acl(5) describes.
class Acl {
 public:
  // Throws EINVAL for one that is not valid.
  explicit Acl(ByteView value);
  Bytes encode() const;

  // It has no entries, which is a way to remove one.
  bool empty() const { return entries_.empty(); }
  // It says no more than the mode does.
  bool is_minimal() const { return entries_.size() <= 3; }

  // The nine permission bits that it stands for.
  std::uint32_t permissions() const;
  void set_permissions(std::uint32_t permissions);

 private:
  struct Entry {
    std::uint16_t tag;
    std::uint16_t permissions;
    std::uint32_t id;
  };

  // Where an entry's permissions lie in the mode; negative if they do not.
  int mode_shift(const Entry& entry) const;

  std::vector<Entry> entries_;
};

}  // namespace steinerfs::files
