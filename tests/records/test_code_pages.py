"""Tables and study files that are not Unicode."""

import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from availopt import studies
from availopt.studies import code_pages
from availopt.studies.decoding import decode

#: Made-up remarks from maintenance logs.
REMARKS = [
    ("cp1252", "Lager überhitzt;Dichtung verschleißt;Ölwechsel"),
    ("cp1252", "fuite d'étanchéité;arrêt préventif;roulement cassé"),
    ("cp1252", "avería;vibración;daño en el cojinete"),
    ("cp1252", "manutenção;vedação;válvula"),
    ("cp1252", "lækage;udskiftet på værksted;rør"),
    ("cp1252", "80 °C;12 µm;£500"),
    ("cp1250", "opotřebení;chyba při montáži;únik těsnění"),
    ("cp1250", "csapágy törés;tömítés;szivattyú túlmelegedő"),
    ("cp1250", "meghibásodás;előzetes;kopás"),
    ("cp1252", "bilun í dælu;þétting;viðgerð"),
    ("cp1250", "uszkodzenie łożyska;zużycie;przegląd"),
    ("cp1250", "ležaj;održavanje;oštećenje"),
    ("cp1254", "rulman arızası;sızıntı;aşınma"),
    ("cp1257", "guolio gedimas;susidėvėjimas;priežiūra"),
    ("cp1251", "износ;отказ подшипника;Насос"),
    ("cp1251", "ИЗНОС;ОТКАЗ;ТЕЧЬ"),
    ("cp1253", "βλάβη;φθορά;διαρροή αντλίας"),
    ("cp1255", "תקלה;בלאי;דליפה במשאבה"),
    ("cp1256", "عطل;تسرب;صيانة المضخة"),
    ("cp874", "ปั๊มเสีย;รั่ว;ซ่อมบำรุง"),
    ("gbk", "轴承磨损;密封泄漏;故障"),
    ("cp950", "軸承磨損;密封洩漏;故障"),
    ("cp932", "軸受の摩耗;シール漏れ;故障"),
    ("cp949", "베어링 마모;누유;고장"),
]


@pytest.fixture(autouse=True)
def no_system_page(monkeypatch):
    monkeypatch.setattr(code_pages.locale, "getencoding", lambda: "utf-8")


@pytest.mark.parametrize(("page", "remarks"), REMARKS)
def test_three_remarks_tell_the_code_page(page, remarks):
    table = "Hours,Cause\n" + "".join(f"100,{remark}\n" for remark in remarks.split(";"))
    text, guess = decode(table.encode(page), "a.csv")
    assert text == table
    assert "guessed" in guess


def test_the_users_words_and_then_the_system_settle_a_close_case(monkeypatch):
    data = "Cause\nkør\n".encode("cp1252")
    assert "kør" in decode(data, "a.csv").text
    assert "křr" in decode(data, "a.csv", words=["KŘR"]).text
    monkeypatch.setattr(code_pages.locale, "getencoding", lambda: "cp1250")
    assert "křr" in decode(data, "a.csv").text
    assert "kør" in decode(data, "a.csv", words=["kør"]).text


def test_a_filter_finds_its_czech_words_and_the_guess_is_named(fitted):
    content = (Path(__file__).parent / "files" / "cp1250-cause.csv").read_bytes()
    keys = {"columns": {"time": "Hours", "failed": "Status"}, "unless": {"Cause": "chyba při montáži"}}
    fit = fitted(content, **keys, fit="weibull")["x"]
    assert fit.parameters["shape"] == pytest.approx(2.05, abs=0.005)
    assert "guessed to be cp1250 (Central European)" in fit.notes[0]


def test_a_study_file_is_read_by_the_names_beside_it(tmp_path, caplog):
    (tmp_path / "křr.csv").write_text("t\n5\n")
    (tmp_path / "s.yaml").write_bytes("data: {x: {file: křr.csv, columns: {time: t}}}".encode("cp1250"))
    with caplog.at_level(logging.WARNING, "availopt"):
        assert studies.load(tmp_path / "s.yaml").source.fits["x"].parameters == pytest.approx({"mean": 5})
    assert "guessed to be cp1250" in caplog.text


def test_the_block_pastes_rightly_from_a_console_that_lacks_its_letters(tmp_path):
    (tmp_path / "a.csv").write_text("Наработка\n5\n", encoding="utf-8")
    command = [sys.executable, "-c", "from availopt.cli.main import main; main()", "fit", str(tmp_path / "a.csv")]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).decode("cp1252")
    assert YAML(typ="safe").load(printed.partition("in this folder:")[2])["data"]["a"]["columns"] == {
        "time": "Наработка"
    }
