#include "tests/sim/simulator/workload.h"

#include <fcntl.h>
#include <sys/stat.h>

namespace steinerfs::sim {
namespace {

using files::Files;

// Larger than a segment and than the journal.
constexpr unsigned kWriteBits = 18;
constexpr std::size_t kLongestOffset = 96 * kKiB;

struct Name {
  std::string folder;
  std::string last;

  explicit Name(const std::string& path)
      : folder(path.substr(0, path.rfind('/'))), last(path.substr(folder.size() + 1)) {}
  std::string path() const { return folder + "/" + last; }
};

// Few names, so that operations meet.
Name any_name(Dice& dice, const Image& image) {
  const char* folder = image.contains("/dir") && dice.one_in(2) ? "/dir" : "";
  return Name(fmt::format("{}/f{}", folder, dice.below(4)));
}

// Changes a file under all of its names.
template <typename Change>
Image with_file(Image image, const Name& name, const Change& change) {
  Entry changed = image.at(name.path());
  change(changed);
  for (auto& [path, entry] : image) {
    if (entry.identity == changed.identity) entry = changed;
  }
  return image;
}

template <typename Change>
Image with_contents(const Image& image, const Name& name, const Change& change) {
  return with_file(image, name, [&](Entry& entry) {
    const auto contents = std::make_shared<Bytes>(*entry.contents);
    change(*contents);
    entry.contents = contents;
  });
}

Operation create_entry(Dice& dice, Image image, const Name& name, std::uint32_t mode) {
  image[name.path()] = {mode, dice.next()};
  return {"create " + name.path(), std::move(image), [=](Files& files) {
            files.create(resolve(files, name.folder), name.last, {.mode = mode});
          }};
}

Operation write_file(Dice& dice, const Image& image, const Name& name) {
  const std::size_t size = std::min(image.at(name.path()).contents->size(), kLongestOffset);
  const std::size_t offset = dice.one_in(3) ? size : dice.below(size + 5000);
  const Bytes bytes =
      dice.bytes(dice.one_in(2) ? dice.magnitude(kWriteBits) : dice.below(40'000) + 1);
  const auto change = [&](Bytes& contents) {
    contents.resize(std::max(contents.size(), offset + bytes.size()));
    std::ranges::copy(bytes, &contents[offset]);
  };
  return {fmt::format("write {} bytes at {} of {}", bytes.size(), offset, name.path()),
          with_contents(image, name, change),
          [=](Files& files) { files.write(resolve(files, name.path()), offset, bytes); }};
}

Operation truncate_file(Dice& dice, const Image& image, const Name& name) {
  const std::size_t size = dice.magnitude(17) - 1;
  return {fmt::format("truncate {} to {}", name.path(), size),
          with_contents(image, name, [size](Bytes& contents) { contents.resize(size); }),
          [=](Files& files) { files.set_attributes(resolve(files, name.path()), {.size = size}); }};
}

Operation punch_file(Dice& dice, const Image& image, const Name& name) {
  const std::size_t offset = dice.magnitude(16);
  const std::size_t size = dice.magnitude(16);
  const auto change = [&](Bytes& contents) {
    for (std::size_t i = offset; i < std::min(offset + size, contents.size()); ++i) contents[i] = 0;
  };
  return {fmt::format("punch {} bytes at {} of {}", size, offset, name.path()),
          with_contents(image, name, change), [=](Files& files) {
            files.allocate(resolve(files, name.path()), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                           offset, size);
          }};
}

// Large values are what gives so few files a tree of several levels.
Operation set_note(Dice& dice, const Image& image, const Name& name) {
  const auto value = std::make_shared<const Bytes>(dice.bytes(1 + dice.below(20'000)));
  return {fmt::format("set an xattr of {} bytes on {}", value->size(), name.path()),
          with_file(image, name, [&](Entry& entry) { entry.xattr = value; }),
          [=](Files& files) { files.set_xattr(resolve(files, name.path()), kXattrName, *value); }};
}

Operation change_mode(Dice& dice, const Image& image, const Name& name) {
  const auto mode = static_cast<std::uint32_t>(S_IFREG | dice.below(0777));
  return {"chmod " + name.path(), with_file(image, name, [&](Entry& entry) { entry.mode = mode; }),
          [=](Files& files) { files.set_attributes(resolve(files, name.path()), {.mode = mode}); }};
}

// An open file outlives its name, until the next mount.
Operation unlink_file(Dice& dice, Image image, const Name& name) {
  const bool open = dice.one_in(4);
  image.erase(name.path());
  return {fmt::format("unlink {}{}", name.path(), open ? " while open" : ""), std::move(image),
          [=](Files& files) {
            if (open) files.retain(resolve(files, name.path()));
            files.unlink(resolve(files, name.folder), name.last);
          }};
}

Operation link_or_rename(Dice& dice, Image image, const Name& from) {
  const Name to = any_name(dice, image);
  const Entry file = image.at(from.path());
  const auto [target, fresh] = image.emplace(to.path(), file);
  if (fresh && dice.one_in(2)) {
    return {fmt::format("link {} as {}", from.path(), to.path()), std::move(image),
            [=](Files& files) {
              files.link(resolve(files, from.path()), resolve(files, to.folder), to.last);
            }};
  }
  if (fresh || target->second.identity != file.identity) {
    target->second = file;
    image.erase(from.path());
  }
  return {
      fmt::format("rename {} to {}", from.path(), to.path()), std::move(image), [=](Files& files) {
        files.rename(resolve(files, from.folder), from.last, resolve(files, to.folder), to.last);
      }};
}

}  // namespace

Operation choose_operation(Dice& dice, const Image& image) {
  if (!image.contains("/dir") && dice.one_in(8)) {
    return create_entry(dice, image, Name("/dir"), S_IFDIR | 0755);
  }
  const Name name = any_name(dice, image);
  if (!image.contains(name.path())) return create_entry(dice, image, name, S_IFREG | 0644);
  switch (dice.below(14)) {
    case 0:
      return truncate_file(dice, image, name);
    case 1:
      return punch_file(dice, image, name);
    case 2:
      return set_note(dice, image, name);
    case 3:
      return change_mode(dice, image, name);
    case 4:
      return unlink_file(dice, image, name);
    case 5:
      return link_or_rename(dice, image, name);
    default:
      return write_file(dice, image, name);
  }
}

}  // namespace steinerfs::sim
