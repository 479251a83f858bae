#pragma once

#include <map>
#include <stdexcept>

#include "fs/base/error.h"
#include "fs/files/files.h"

namespace steinerfs::sim {

// A broken promise. It is no Error, so nothing takes it for a disk's fault.
class Violation : public std::logic_error {
 public:
  template <typename... Args>
  explicit Violation(fmt::format_string<Args...> format, Args&&... args)
      : std::logic_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

inline constexpr std::string_view kXattrName = "user.note";

// What one path leads to. Cheap to copy.
struct Entry {
  std::uint32_t mode = 0;
  std::uint64_t identity = 0;  // the same for the names of one file, and otherwise arbitrary
  std::shared_ptr<const Bytes> contents = std::make_shared<Bytes>();
  std::shared_ptr<const Bytes> xattr = std::make_shared<Bytes>();
};

// A whole filesystem by path, as "/a/b", without its root.
using Image = std::map<std::string, Entry>;

// The root for an empty path. Throws Violation where there is none.
files::InodeId resolve(files::Files& files, std::string_view path);
Image read_image(files::Files& files);
// Empty where they are the same.
std::string difference(const Image& expected, const Image& found);

// The images that a crash may leave: the one at the last sync, and each since.
class History {
 public:
  const Image& now() const { return images_.back(); }
  void add(Image image) { images_.push_back(std::move(image)); }
  void take_back() { images_.pop_back(); }
  void make_durable() { images_.erase(images_.begin(), images_.end() - 1); }

  // Throws Violation unless `found` is among them.
  const Image& match(const Image& found) const;
  // The same for a pool that has committed what it found, so no other may ever come back.
  void settle_on(const Image& found) { images_ = {match(found)}; }

 private:
  std::vector<Image> images_{1};
};

}  // namespace steinerfs::sim
