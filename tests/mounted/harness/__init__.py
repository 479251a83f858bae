"""What the mounted tests share: a sandbox, pools, disks and seeded data."""
