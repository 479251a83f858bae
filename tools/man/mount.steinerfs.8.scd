mount.steinerfs(8)

# NAME

mount.steinerfs - mount a SteinerFS pool from fstab or mount(8)

# SYNOPSIS

*mount -t steinerfs* [*-o* _OPTS_] _POOL_ _MOUNTPOINT_

# DESCRIPTION

Runs *steinerfs mount*. _POOL_ is one glob that matches the node directories.
In *fstab*(5):

```
/srv/disk*/tank  /mnt/tank  steinerfs  nofail  0  0
```

Unlike *steinerfs mount*, it waits 15 seconds for missing nodes, and succeeds
where the pool is already mounted at _MOUNTPOINT_. For root, *allow_other*,
*suid* and *dev* are on by default, as with any local filesystem. Permissions
are always enforced. The type in the mount table is *fuse.steinerfs*.

# OPTIONS

*ro*, *rw*
	Read-only, or writable.

*memory*=_SIZE_, *passphrase-file*=_FILE_, *wait*=_TIME_, *heal-after*=_TIME_, *on-change*=_COMMAND_
	As the options of these names in *steinerfs*(8). Put a value with a comma
	in double quotes.

*allow_other*, *allow_root*
	Let all users in, or only root beside the user who mounts. An ordinary
	user needs *user_allow_other* in /etc/fuse.conf.

*suid*, *nosuid*, *dev*, *nodev*, *exec*, *noexec*, *sync*, *async*, *context*=, *auto_unmount*
	As in *mount*(8) and *mount.fuse3*(8).

*defaults*, *nofail*, *noauto*, *\_netdev*, the *x-* options and the options about
access times are accepted. Reading never changes an access time. A pool cannot
be remounted.

# SEE ALSO

*steinerfs*(8), *mount*(8), *systemd.mount*(5)
