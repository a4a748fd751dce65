import csv


def rows(folder):
    with (folder / "results.csv").open(newline="") as stream:
        return list(csv.DictReader(stream))


def certificates(folder):
    """Each file with its inode, which every rewriting changes."""
    return {path.name: path.stat().st_ino for path in folder.glob("certificates/*.json.gz")}
