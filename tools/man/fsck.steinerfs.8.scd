fsck.steinerfs(8)

# NAME

fsck.steinerfs - check a SteinerFS pool

# SYNOPSIS

*fsck.steinerfs* [*-a*|*-p*] [*-f*] [*-n*|*-y*] [_OPTION_]... _POOL_

# DESCRIPTION

Runs *steinerfs fsck*, with its options and exit statuses.

*-a*, *-p*
	As at boot: do nothing and exit 0. A pool needs no check after a crash,
	and a degraded one must not stop the boot.

*-f*
	With *-a* or *-p*, check and repair all the same.

*-y*, *-r*
	Repair.

*-n*
	Write nothing. This is the default.

# SEE ALSO

*steinerfs*(8), *fsck*(8)
