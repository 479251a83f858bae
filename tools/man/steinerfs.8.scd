steinerfs(8)

# NAME

steinerfs - make, mount and repair a filesystem that survives lost disks

# SYNOPSIS

*steinerfs* _COMMAND_ [_OPTION_]... [_OPERAND_]...

*steinerfs* [_COMMAND_] *--help*

*steinerfs --version*

# DESCRIPTION

A pool keeps one filesystem on several nodes. A node is a directory, normally on
a disk of its own, and is known by the label inside it. The pool's code says how
many nodes may be lost, and how little must be read to rebuild one.

_POOL_ is the node directories in any order, or a quoted glob of them, which may
use braces. A path that does not exist is a missing node, and so is a member
left off the line. Where the pool is mounted, _POOL_ may be the mount point
instead. Either way the command then runs in the daemon, which serves only root
and the user who mounted the pool.

A _SIZE_ is bytes, or has a suffix K, M, G or T for a power of 1024. A _TIME_ is
seconds, or has a suffix s, m, h or d. Options may stand anywhere before *--*.

Interrupting *fsck*, *repair*, *scrub* or *reshape* is safe, and so is killing
them. Run again, *repair* and *reshape* go on where they stopped.

# COMMON OPTIONS

*--json*
	Print one JSON object on standard output. After a failure it has the key
	*error*. A string that is not UTF-8 has U+FFFD for its stray bytes, and
	its exact bytes under the same key with *\_hex* appended.

*--memory* _SIZE_
	The budget for caches and buffers: 512M by default, and 32M at the least.
	A command that runs in the daemon shares the daemon's.

*--passphrase-file* _FILE_
	Read the passphrase from _FILE_, or with *-* from standard input, instead
	of asking on the terminal. Final newlines, CRLF, a byte-order mark and
	UTF-16 make no difference, but spaces do. It is an error for a pool that
	is not encrypted. *status*, *repair*, *scrub* and *reshape* need no
	passphrase, but check one that is given.

*--rate* _SIZE_
	Read and write at most _SIZE_ bytes a second in all.

# COMMANDS

## format NODE...

Makes a pool of up to 64 nodes in absent or empty directories, and prints the
code that it chose and its price. By default the pool survives two lost nodes,
or one where it has fewer than four. A pool of more than 32 nodes gets a code of
25, spread over all of them. Takes *--passphrase-file* and *--json*.

*--tolerate* _F_
	Choose a code that survives any _F_ lost nodes.

*--code* _SPEC_
	Use this code, such as *steiner:n=9,r=3*. It may be narrower than the pool.

*--spare* _N_
	Choose a code _N_ nodes narrower than the pool. The pool can then heal _N_
	losses onto its own free space.

*--domains* _A,A,B,..._
	Name the failure domain (enclosure, controller, host) of each node, in
	the order of the nodes.

*--encrypt*
	Encrypt contents, names and attributes. A lost passphrase cannot be
	recovered.

## mount POOL MOUNTPOINT

Returns once the mount is usable. A degraded pool is mounted with a warning, and
read-only where too few nodes are present to write. The daemon logs to syslog,
and catches up a stale node 30 seconds after it has come back. After
*umount*(8), SIGTERM, SIGINT or SIGHUP it commits everything and exits 0. Takes
*--memory* and *--passphrase-file*.

*-f*, *--foreground*
	Stay in the foreground, and log to standard error too.

*-r*, *--read-only*
	Write nothing to the nodes. Commands that would write are refused.

*--wait* _TIME_
	Wait this long for missing nodes before going on without them.

*--heal-after* _TIME_
	Once a node has been away this long, rebuild it into the free space of
	the others and retire it. The pool must be wider than its code.

*--on-change* _COMMAND_
	Run _COMMAND_ with *sh*(1) when the pool's health or a node's state
	changes, and at the start if the pool is not healthy. It is killed after
	a minute. See ENVIRONMENT.

*-o*, *--options* _OPTS_
	Mount options, as in *mount.steinerfs*(8).

*-s*, *--sloppy*
	Ignore unknown mount options.

## unmount MOUNTPOINT

Unmounts the pool, and returns after its last commit. After a plain *umount*(8),
the next command on the pool waits for that commit instead.

## status POOL

Shows the verdict, how many more losses are safe, the space, work in progress,
each node with its error counts, and the next command to type. It reads no file
data, takes no lock and needs no key. Takes *--passphrase-file* and *--json*.

*--prometheus*
	Print metrics for the textfile collector of the node exporter.

## fsck POOL

Verifies every block, the parity and the whole tree, and names damaged files and
their byte ranges. Without the key of an encrypted pool it verifies only blocks
and parity, and says so. Takes *--rate*, *--memory*, *--passphrase-file* and
*--json*.

*--repair*
	Catch up and mend the nodes that are present, and mend the tree. Files
	that no name leads to go to /lost+found. Without it nothing is written.

## repair POOL

Rebuilds missing and stale nodes, and prints what each helper read beside what
RAID-6 would have. A missing node is rebuilt where it last was, unless its disk
looks unmounted. Needs no key. Takes *--rate*, *--memory*, *--passphrase-file*
and *--json*.

*--replace* _OLD_=_NEW_
	Rebuild the node that was at _OLD_ in the absent or empty directory _NEW_.
	May be repeated.

*--onto-pool*
	Rebuild missing nodes into the free space of the others, and retire them.

*--accept-loss*
	Go on though more nodes are missing than the code tolerates, and give up
	on what only they held.

## scrub POOL

Verifies every block, and mends those on present nodes. Needs no key. Takes
*--rate*, *--memory*, *--passphrase-file* and *--json*.

## extract POOL

Copies files out with no mount, with their modes, times, links, extended
attributes and holes, and as root their owners. A damaged file is copied with
zeros for its lost ranges, which are named on standard error; the exit status is
then 4. Takes *--memory* and *--passphrase-file*.

*--to* _DIR_
	Where the files go. It is made if absent. Nothing in it is overwritten.

*--path* _PATH_
	Copy only this file or directory of the pool, to _DIR_/_PATH_.

## reshape POOL

Changes the members or the code. Asked for nothing, it finishes an earlier
reshape and evens out the nodes. Needs no key. Takes *--rate*, *--memory*,
*--passphrase-file* and *--json*.

*--add* _NODE_
	Take in this absent or empty directory. May be repeated.

*--remove* _NODE_
	Move everything off this node, and retire it. May be repeated.

*--domains* _A,B,..._
	Name the failure domain of each added node, in a pool that has domains.

*--tolerate* _F_, *--spare* _N_, *--code* _SPEC_
	Change the code, as for *format*, over the members that result. Without
	any of these the code stays.

## passwd POOL

Changes the passphrase atomically, without rewriting data. *--passphrase-file*
gives the old one.

*--new-passphrase-file* _FILE_
	Read the new passphrase from _FILE_ instead of asking on the terminal.

## plan

Compares the codes that fit a number of nodes, and marks the one that *format*
would take. Takes *--json*.

*--nodes* _N_
	The number of nodes.

*--tolerate* _F_
	The number of lost nodes to survive.

*--svg* _FILE_
	Draw space against repair traffic, with the bounds.

## code SPEC

Shows one code: its parameters, its placement table and each repair. Takes
*--json*.

*--without* _I,J,..._
	Nodes that cannot help in a repair, counted from 0.

# EXIT STATUS

*0*
	Done. For *status*, *fsck*, *repair* and *scrub*: and the pool is healthy.

*1*
	*fsck* with *--repair* corrected faults, and the pool is healthy now.

*4*
	The pool is degraded or damaged.

*8*
	The command could not do its work.

*16*
	Wrong usage.

*32*
	Cancelled.

# ENVIRONMENT

The command of *--on-change* gets:

*STEINERFS_STATE*, *STEINERFS_PREVIOUS_STATE*
	*healthy*, *degraded* or *damaged*.

*STEINERFS_TOLERATES_NOW*
	How many more nodes may be lost.

*STEINERFS_NODES*
	A line for each node that is not online.

*STEINERFS_SUMMARY*
	All of this in one line.

*STEINERFS_POOL*, *STEINERFS_MOUNT_POINT*
	The pool's id, and where it is mounted.

# EXAMPLES

```
steinerfs format /srv/disk{1..9}/tank
steinerfs mount '/srv/disk*/tank' /mnt/tank
steinerfs status /mnt/tank
steinerfs repair --replace /srv/disk3/tank=/srv/disk10/tank /mnt/tank
```

# SEE ALSO

*mount.steinerfs*(8), *mkfs.steinerfs*(8), *fsck.steinerfs*(8), and the pages in
/usr/share/doc/steinerfs.
