#include "tests/sim/simulator/model.h"

#include <sys/stat.h>

namespace steinerfs::sim {
namespace {

void read_directory(files::Files& files, files::InodeId directory, const std::string& path,
                    Image& image) {
  std::map<std::string, files::InodeId> children;
  files.list(directory, 0, [&](const files::DirectoryEntry& child) {
    if (child.name != "." && child.name != "..") children.emplace(child.name, child.inode);
    return true;
  });
  for (const auto& [name, inode] : children) {
    const std::string child = fmt::format("{}/{}", path, name);
    const files::Attributes attributes = files.attributes(inode);
    Entry& entry = image[child] = {attributes.mode, number(inode)};
    entry.xattr = std::make_shared<Bytes>(files.get_xattr(inode, kXattrName).value_or(Bytes()));
    if (S_ISDIR(attributes.mode)) {
      read_directory(files, inode, child, image);
      continue;
    }
    ByteWriter contents;
    for (const Buffer& piece : files.read(inode, 0, attributes.size)) contents.raw(piece.span());
    entry.contents = std::make_shared<Bytes>(contents.take());
  }
}

const std::string& first_name(const Image& image, const Entry& file) {
  const auto identity = [](const auto& named) { return named.second.identity; };
  return std::ranges::find(image, file.identity, identity)->first;
}

}  // namespace

files::InodeId resolve(files::Files& files, std::string_view path) {
  if (path.empty()) return files::kRootInode;
  const std::size_t slash = path.rfind('/');
  const auto found = files.lookup(resolve(files, path.substr(0, slash)), path.substr(slash + 1));
  if (!found) throw Violation("{} is gone", path);
  return found->inode;
}

Image read_image(files::Files& files) {
  Image image;
  read_directory(files, files::kRootInode, "", image);
  return image;
}

std::string difference(const Image& expected, const Image& found) {
  for (const auto& [path, entry] : found) {
    if (!expected.contains(path)) return path + " should not exist";
  }
  for (const auto& [path, entry] : expected) {
    if (!found.contains(path)) return path + " is missing";
    const Entry& other = found.at(path);
    if (entry.mode != other.mode) return path + " has the wrong mode";
    if (*entry.xattr != *other.xattr) return path + " has the wrong xattr";
    if (entry.contents->size() != other.contents->size()) return path + " has the wrong size";
    if (*entry.contents != *other.contents) return path + " has wrong bytes";
    if (first_name(expected, entry) != first_name(found, other)) return path + " is another file";
  }
  return "";
}

const Image& History::match(const Image& found) const {
  for (auto image = images_.rbegin(); image != images_.rend(); ++image) {
    if (difference(*image, found).empty()) return *image;
  }
  throw Violation("the files match none of the {} states since the last sync; against that one, {}",
                  images_.size(), difference(images_.front(), found));
}

}  // namespace steinerfs::sim
