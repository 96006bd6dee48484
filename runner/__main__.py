"""`python -m jscfa`."""

from jscfa.cli import main

if __name__ == "__main__":
    main()
