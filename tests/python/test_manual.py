"""The manual, the man page and the completions against the program."""

import re
import subprocess
import sys
import tomllib

import pytest

import kickbeam

COMMANDS = [name for name in kickbeam.__all__ if name.islower()]


def output(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def options_of(build, command):
    text = output(build / "kickbeam", command, "--help")
    return set(re.findall(r"^ +(?:-h,)?(--[a-z-]+)", text, re.M))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def pages_in(root):
    return sorted([*root.glob("*.md"), *root.glob("docs/**/*.md")])


def test_every_link_leads_somewhere_and_every_page_and_picture_has_one(root):
    reached = set()
    for page in pages_in(root):
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = (page.parent / name).resolve() if name else page
            reached.add(target)
            assert target.exists(), f"{page.name}: {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", prose(target).lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in anchors, f"{page.name}: {name}#{anchor}"
    assert {*root.glob("docs/**/*.md"), *root.glob("docs/pictures/*")} <= reached


def test_a_file_that_a_page_shows_is_that_of_the_examples(root):
    shown = 0
    name_and_text = r"This is `(examples/\S+toml)`[^`]*(?:`[^`\n]+`[^`]*)*?```toml\n(.*?)```"
    for page in pages_in(root):
        for name, text in re.findall(name_and_text, page.read_text(), re.S):
            assert tomllib.loads(text) == tomllib.loads((root / name).read_text()), page.name
            shown += 1
    assert shown >= len([*root.glob("docs/tutorials/*.md")])
    project = (root / "examples/own_solver/CMakeLists.txt").read_text()
    assert project in (root / "docs/tutorials/own-solver.md").read_text()


def test_the_gallery_has_every_example(root):
    gallery = (root / "docs/gallery.md").read_text()
    for example in [*root.glob("examples/*.toml"), *root.glob("examples/*.py")]:
        assert f"`{example.name}`" in gallery


def test_the_modules_page_is_that_of_its_docstrings(root):
    page = output(sys.executable, "-B", root / "docs/tools/python_reference.py")
    assert page == (root / "docs/python-reference.md").read_text()


def test_one_version_stands_everywhere(root, build):
    version = kickbeam.__version__
    date = re.findall(r"KICKBEAM 1 (\S+)", output(build / "kickbeam", "--man"))[0]
    assert f'version: {version}\ndate-released: "{date}"' in (root / "CITATION.cff").read_text()
    assert re.findall(r"^## (.*)", (root / "CHANGELOG.md").read_text(), re.M)[0] == version


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_described_and_completed(root, build, command):
    options = options_of(build, command)
    assert "--out" in options
    for text in [(root / "docs/commands.md").read_text(),
                 output(build / "kickbeam", "--man").replace("\\-", "-")]:
        assert options <= set(re.findall(r"--[a-z-]+", text))
    assert set(completed_by_bash(build, command, "--")) == options


def completed_by_bash(build, *words):
    script = """source <("$0" --completion bash); COMP_WORDS=(kickbeam "$@"); COMP_CWORD=$#
                _kickbeam kickbeam "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                printf '%s\\n' "${COMPREPLY[@]}" """
    return output("bash", "-c", script, build / "kickbeam", *words).splitlines()


def test_bash_completes_commands_choices_and_files(build, tmp_path):
    for name in ("my case.toml", "mesh.msh"):
        (tmp_path / name).touch()
    assert completed_by_bash(build, "re") == ["reduce", "response"]
    assert completed_by_bash(build, "modes", "--model", "f") == ["fem"]
    assert completed_by_bash(build, "modes", "m") == ["my case.toml"]
    assert completed_by_bash(build, "modes", "--mesh", "me") == ["mesh.msh"]
    (tmp_path / "script").write_text(output(build / "kickbeam", "--completion", "bash"))
    assert output("shellcheck", "--shell=bash", "script") == ""


def test_zsh_completes_commands_options_and_choices(build, tmp_path):
    (tmp_path / "_kickbeam").write_text(output(build / "kickbeam", "--completion", "zsh"))
    # Completion needs a terminal. The function prints the words once the line is entered.
    script = r"""zmodload zsh/zpty; zpty shell zsh -f
        zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -D'
        zpty -w shell 'kickbeam() { print -r -- $@ >line; exit }'
        zpty -w shell $'kickbeam ver\t--fu\t--model f\t'
        while zpty -r shell; do :; done"""
    subprocess.run(["zsh", "-fc", script], capture_output=True, timeout=120, check=False)
    assert (tmp_path / "line").read_text() == "verify --full --model fem\n"
