"""Who hears whom. Each kind of placement is one file, behind the interface in `base`."""
