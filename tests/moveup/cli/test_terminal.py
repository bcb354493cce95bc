from moveup.cli.terminal import only_text_printed, printable, screen


def test_control_characters_are_spelt_out():
    assert printable("Süd\x1b[2J\n\x9b\u202e") == r"Süd\x1b[2J\n\x9b\u202e"


def test_standard_output_keeps_only_its_line_ends_and_tabs(capsys):
    with only_text_printed():
        print("a\tb\x1b]0;title\x07\rc", end="\r\n")
        screen().write("\x1b[1m")
    assert capsys.readouterr().out == "a\tb\\x1b]0;title\\x07\\rc\r\n\x1b[1m"
