"""The parser of every command, whose complaints are one line like any other bad input."""

import argparse
from typing import NoReturn

from hidimo.core.errors import InputError


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")
