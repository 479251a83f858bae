mkfs.steinerfs(8)

# NAME

mkfs.steinerfs - make a SteinerFS pool

# SYNOPSIS

*mkfs.steinerfs* [_OPTION_]... _NODE_...

# DESCRIPTION

The same as *steinerfs format*. Each _NODE_ is an absent or empty directory, not
a device: make a filesystem on each disk and mount it first.

# SEE ALSO

*steinerfs*(8), *mkfs*(8)
