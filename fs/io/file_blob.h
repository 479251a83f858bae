#pragma once

#include "fs/base/descriptor.h"
#include "fs/io/node.h"

namespace steinerfs::io {

// A blob that is an open file.
class FileBlob final : public Blob {
 public:
  // `local` says that no server stands between the kernel and the disk.
  FileBlob(Descriptor file, std::string name, bool local)
      : file_(std::move(file)), name_(std::move(name)), local_(local) {}

  void read(std::uint64_t offset, ByteSpan into) override;
  void write(std::uint64_t offset, const Buffers& pieces) override;
  void sync() override;
  void check_exists() override;
  std::uint64_t size() override;
  int ring_descriptor() const override { return local_ ? file_.get() : -1; }

 private:
  const Descriptor file_;
  const std::string name_;
  const bool local_;
};

}  // namespace steinerfs::io
