"""Run the command in this process."""

from click.testing import CliRunner

from gpu_subsetsum.cli import main


def run(command, text=None, code=0):
    result = CliRunner().invoke(main, command.split(), text, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result
