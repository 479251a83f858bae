"""Past one machine: nodes over SSHFS, and a Samba share. Every server is the test's own."""

import getpass
import os
import socket
from pathlib import Path

from harness.data import describe, populate, snapshot, undisturbed, write_file
from harness.system import KiB, MiB, detach, require_root, run, wait_until

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        return listener.getsockname()[1]


def listening(port):
    with socket.socket() as client:
        return client.connect_ex((LOOPBACK, port)) == 0


class Host:
    """An sshd on loopback with throwaway keys, and an SSHFS mount of its directory."""

    def __init__(self, box, name):
        self.box, self.port = box, free_port()
        self.home, self.point = box.directory(f"{name}.host"), box.directory(name)
        (self.home / "export").mkdir()
        for key in ("host", "user"):
            run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.home / key)
        host_key = (self.home / "host.pub").read_text()
        (self.home / "known").write_text(f"[{LOOPBACK}]:{self.port} {host_key}")
        (self.home / "sshd_config").write_text(
            f"ListenAddress {LOOPBACK}:{self.port}\nHostKey {self.home}/host\n"
            f"AuthorizedKeysFile {self.home}/user.pub\nStrictModes no\nPidFile none\n"
            "AuthenticationMethods publickey\nUsePAM yes\nLogLevel ERROR\n"
            "Subsystem sftp internal-sftp\n"
        )
        (self.home / "ssh_config").write_text(
            f"Port {self.port}\nIdentityFile {self.home}/user\nIdentitiesOnly yes\nBatchMode yes\n"
            f"IdentityAgent none\nUserKnownHostsFile {self.home}/known\n"
        )
        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(exist_ok=True)
        box.spawn("sshd", "-D", "-e", "-f", self.home / "sshd_config")
        wait_until(lambda: listening(self.port), "sshd")
        self.connect()

    def connect(self):
        source = f"{getpass.getuser()}@{LOOPBACK}:{self.home}/export"
        options = ["-f", "-F", self.home / "ssh_config"]
        self.client = self.box.serve(self.point, "sshfs", *options, source, self.point)

    def cut_off(self):
        self.client.kill()
        self.client.wait()


def test_a_server_is_cut_off_and_catches_up(box):
    hosts = [Host(box, name) for name in "ABCD"]
    nodes = [host.point / disk for host in hosts for disk in ("d0", "d1")]
    pool = box.pool(nodes, "--domains", "A,A,B,B,C,C,D,D")
    assert pool.json("status")["tolerates_domains"] == 1
    mnt = pool.mount()
    expected = populate(mnt)

    def write(step):
        expected[str(step)] = write_file(mnt / str(step), (KiB, MiB)[step % 2], sync=True)

    with undisturbed(write) as writer:
        writer.advance(6)
        hosts[1].cut_off()
        writer.advance(6)
    wait_until(lambda: pool.status()["state"] == "degraded", "the loss to be noticed")
    detach(hosts[1].point)
    hosts[1].connect()
    pool.run("repair")
    pool.unmount()
    pool.assert_clean()
    for host in (hosts[0], hosts[2]):
        host.cut_off()
        detach(host.point)
        pool.assert_holds(expected)
        host.connect()


def test_a_samba_share(box, pool):
    require_root()
    mnt, home, port = pool.mount("-o", "allow_other"), box.directory("samba"), free_port()
    places = ["private dir", "lock directory", "state directory", "cache directory"]
    places += ["pid directory", "ncalrpc dir"]
    config = home / "smb.conf"
    config.write_text(
        f"[global]\ninterfaces = {LOOPBACK}\nbind interfaces only = yes\nsmb ports = {port}\n"
        f"disable netbios = yes\nload printers = no\nlog file = {home}/log\n"
        + "".join(f"{place} = {home}\n" for place in places)
        + f"[tank]\npath = {mnt}\nread only = no\nguest ok = yes\nguest only = yes\n"
    )
    mnt.chmod(0o777)
    # smbd signals its whole process group as it ends.
    server = box.spawn("smbd", "-F", "--no-process-group", "-s", config, start_new_session=True)
    wait_until(lambda: listening(port), "smbd")

    def smbclient(commands):
        share = f"//{LOOPBACK}/tank"
        return run("smbclient", share, "-N", "-s", config, "-p", port, "-c", commands, cwd=home)

    content = write_file(home / "sent", 12 * MiB)
    smbclient("mkdir folder; put sent folder/draft; rename folder/draft folder/file")
    pool.destroy([0, 1])
    assert "file" in smbclient("ls folder/*; get folder/file received").stdout
    assert describe(home / "received") == content
    assert snapshot(mnt) == {"folder": "directory", "folder/file": content}
    server.terminate()
    server.wait()
