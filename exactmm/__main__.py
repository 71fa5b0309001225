"""``python -m exactmm``."""

from exactmm.cli import main

if __name__ == "__main__":
    main()
