#pragma once

#include <fuse_lowlevel.h>

#include "fs/files/files.h"

namespace steinerfs::fuse {

// One request of the kernel, which takes exactly one reply.
class Request {
 public:
  explicit Request(fuse_req_t raw) : raw_(raw) {}

  fuse_req_t raw() const { return raw_; }
  files::Files& files() const { return *static_cast<files::Files*>(fuse_req_userdata(raw_)); }
  const fuse_ctx& caller() const { return *fuse_req_ctx(raw_); }
  bool caller_in_group(gid_t group) const;

  void reply_done() const { fuse_reply_err(raw_, 0); }
  void reply_error(int code) const { fuse_reply_err(raw_, code); }
  // Replies with the errno that stands for `failure`.
  void reply_failure(const std::exception& failure) const;
  void reply_attributes(const files::Attributes& attributes) const;
  // Hands the kernel the reference that Files counted, or drops it if the kernel has given up.
  void reply_entry(const files::Attributes& attributes, const fuse_file_info* file = nullptr) const;
  void reply_no_entry() const;
  void reply_bytes(ByteView bytes) const;

 private:
  fuse_req_t raw_;
};

inline files::InodeId inode_of(fuse_ino_t number) { return files::InodeId{number}; }
fuse_entry_param entry_of(const files::Attributes& attributes);

// Handler<f>::call is `f` as libfuse wants it. `f` either replies or throws.
template <auto Function>
struct Handler;

template <typename... Args, void (*Function)(Request, Args...)>
struct Handler<Function> {
  static void call(fuse_req_t raw, Args... args) {
    const Request request(raw);
    try {
      Function(request, args...);
    } catch (const std::exception& failure) {
      request.reply_failure(failure);
    }
  }
};

}  // namespace steinerfs::fuse
