import pytest

from lambdaopt.files.tables import source
from tests.files.logs.samples import LEVELS, network, sample

LONG = sample("long.csv")
HEADER, _, BODY = LONG.partition("\n")
QUOTED = "".join('"' + line.replace(",", '","') + '"\n' for line in LONG.splitlines())


@pytest.mark.parametrize(
    "log",
    [
        *(LONG.replace(",", mark) for mark in (";", "\t", "|", " ", ", ", " | ")),
        QUOTED,
        "".join(f"|{line}|\n" for line in [HEADER, "---,---,---", *BODY.split()]).replace(",", "|"),
        QUOTED.replace('"', "'"),
        "sep=;\n" + HEADER.replace(",", ";") + "\n" + BODY.replace(",", ";").replace("\n", ",0\n"),
        "Uplinks of May, by gateway\n\n" + LONG + "\n,,\nTotal,,14\n",
        "Message ID,Gateway EUI,RSSI (dBm)\n" + BODY.replace("-", "\u2212").replace("\n", " dBm\n"),
        "deduplicationId,rxInfo.gatewayId,rxInfo.rssi\n" + BODY,
        "# " + LONG + "# a comment, with a comma\n" + LONG,
        LONG.replace("\n", ",\n"),
        HEADER + ",note\n" + BODY.replace("\n", ',"two\nlines"\n'),
    ],
)
def test_long_tables_as_people_save_them(log, read):
    assert read(log) == network(LEVELS)
    assert read(log, min_rssi=-105)["delta"] == 5 / 8


def test_names_survive_a_legacy_code_page(read):
    log = "message,gateway\n1,Mühle\n2,Mähle\n"
    assert read(log.encode("cp1252")) == read(log) == network([["Mühle"], ["Mähle"]])


def test_a_row_that_nobody_heard_is_an_uncovered_message(read):
    log = "message,gateway,rssi\n1,a,-90\n2,,\n3,NULL,\n4,b,-200\n1,b,-200\n"
    assert read(log) == network(["a", "", "", ""])


@pytest.mark.parametrize("mark", ["+", " ", " & ", "/"])
def test_a_name_that_may_be_a_list_is_pointed_out(mark, read, caplog):
    read(f"message,gateway\n1,a\n2,b\n3,a{mark}b\n")
    assert f"'a{mark}b' counts as one station" in caplog.text
    read(f"message,gateway\n1,a\n2,b\n3,a{mark}c\n")
    assert "counts as one station" not in caplog.text


@pytest.mark.parametrize(
    "other",
    ["0AB1,7", "ab1,7", "0a:b1,07", "0ab1,\uff17", "0ab1,\u0667", "0ab1,7.0E+00", '="0ab1",7.00'],
)
def test_a_message_spelled_in_two_ways_is_one(other, read):
    assert read(f"device,fcnt,gw\n0ab1,7,a\n{other},b\n") == network(["ab"])


def test_devices_that_differ_only_in_case_are_pointed_out(read, caplog):
    assert read("device,fcnt,gw\nmeter,7,a\nMeter,7,b\n") == network(["a", "b"])
    assert "count as two devices" in caplog.text


@pytest.mark.parametrize(("counter", "said"), [("about 7", 1), ("inf", 1), ("7.0", 0), ("n/a", 0)])
def test_a_stray_among_whole_counters_is_pointed_out(counter, said, read, caplog):
    read(f"device,fcnt,gw\nx,7,a\nx,8,a\nx,{counter},b\n")
    assert caplog.text.count(f"not a whole number in 1 row, such as {counter!r} on line 4") == said
    assert caplog.text.count("not a whole number") == said


def test_counters_that_are_all_text_are_not_strays(read, caplog):
    assert read("device,fcnt,gw\nx,0x7,a\nx,0x7,b\nx,0x8,a\n") == network(["ab", "a"])
    assert "not a whole number" not in caplog.text


def test_an_id_counts_within_its_device(read):
    assert read("device,packet_id,gw\nx,1,a\ny,1,b\nx,1,c\n") == network(["ac", "b"])


@pytest.mark.parametrize(
    ("log", "columns"),
    [
        (
            "wer,nr,wo,pegel\n" + sample("by-counter.csv").partition("\n")[2],
            "message=wer+nr,station=wo",
        ),
        ("k,gateway,q\n" + BODY, {"message": "K", "rssi": "q"}),
        (BODY, "message=1,station=2,rssi=3"),
        ("a,b,c\n" + BODY, "message=1, station=2"),
    ],
)
def test_reception_columns_settle_an_unclear_table(log, columns, read):
    with pytest.raises(ValueError, match="--reception-columns"):
        read(log)
    assert read(log, reception_columns=columns) == network(LEVELS)


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ("fcnt,gateway\n1,a\n", "name a message.*--reception-columns"),
        ("id,gateway\n1,a\n", "name a message"),
        ("message,gateway,station\n1,a,b\n", "which is the station"),
        ("id,msg_id,device,fcnt,gw\n,1,x,7,a\n,2,x,7,b\n,3,x,7,c\n,4,x,7,a\n", r"device\+fcnt"),
        ("device,fcnt,gw\nx,1.2E+02,a\n", "rounded by a spreadsheet"),
        ("message,gateway,rssi\n1,a,-90,5\n2,b,-91,5\n3,b,-91,0\n", "line 2 has 4 cells"),
        ("message,gateway\n1,a\n2,b\n3,a;b\n", "is a list"),
        ('"message","gateway","note"\n"1",7,"a",\n"2",7,"b",\n', "row names"),
        ("message,gateway\n1,7.27E+15\n", "rounded by a spreadsheet"),
        ('message,gateway,note\n1,a,"x\n2,b,y\n3,c,z"\n', "line 2 .*swallows"),
        ("device,fcnt,gw,time\nx,1,a,soon\n", "'soon'.*time=none"),
        ("device,fcnt,gw,timestamp\nx,1,a,4100200300\nx,1,b,52000\n", "32-bit counter"),
        ("message,gateway\n", "no row"),
        ("k,who,q,note\n1,a,-90,\n1,b,,\n", "cannot tell the stations"),
        ("message,gateway\n1,a\ngateway,message\nb,2\n", "line 3 is another header"),
        ('message,gateway,rssi\n1,"a\nb",-90\n', "control character"),
        ("x,y\n-100,-200\n-200,-100\n", "--reception-columns"),
        ("a,b,c\n-90,-200,-80\n-200,-95,-81\n", "'c' is a station"),
        ("gw1_id,gw1_rssi,gw2_id,gw2_rssi\na,-90,b,-99\nb,-91,,\n", "number the receptions"),
        ("gateway_1,rssi_1,gateway_2,rssi_2\n7,-90,8,-99\n8,-91,,\n", "number the receptions"),
        ('id,rx_info\n1,"[{""gatewayId"": ""a"", ""rssi"": -90}]"\n', "as JSON Lines"),
        ("BS 1,BS 2\n-90,-200\n-200,oops\n", "line 3: 'oops'"),
    ],
)
def test_doubtful_tables_are_refused(log, words, read):
    with pytest.raises(ValueError, match=words):
        read(log)


@pytest.mark.parametrize(
    "columns", ["", "station", "mesage=a", "station=z", "station=1,stations=2"]
)
def test_bad_reception_columns_are_refused(columns, read):
    with pytest.raises(ValueError, match="--reception-columns"):
        read(LONG, reception_columns=columns)


@pytest.mark.parametrize("lost", range(2, len("7,cedar,-109\n")))
def test_a_cut_last_line_is_skipped_wherever_it_is_cut(lost, read, caplog):
    assert read(LONG[:-lost]) == network([*LEVELS[:7], ["birch"]])
    assert "cut off" in caplog.text


def test_a_cut_name_is_no_new_station(read, caplog):
    assert read("message,gateway\n1,cedar\n2,ced") == network([["cedar"]])
    assert "cut off" in caplog.text
    assert read("message,gateway\n1,cedar\n2,elm") == network([["cedar"], ["elm"]])


# Each has two times within a minute, across midnight if it has a date, and one over a minute later.
@pytest.mark.parametrize(
    "times",
    [
        "2024-05-01T23:59:30.123456789Z|2024-05-02T02:00:20+02:00|2024-05-02T00:01:30Z",
        "2024-05-01 23:59:30 +0000 UTC|2024-05-02 00:00:30 UTC|2024-05-02 00:01:31 UTC",
        "01.05.2024 23:59:30,5|02.05.2024 00:00:10,5|02.05.2024 00:02:00,0",
        "5/1/24 11:59:30 PM|5/2/24 12:00:10 AM|5/2/24 12:00:10 PM",
        "01/12/2024 23:59|01/13/2024 00:00|01/13/2024 00:02",
        "2024/05/01 23:59:30|2024/05/02 00:00:10|2024/05/03 00:00:10",
        "Wed, 01 May 2024 23:59:30 GMT|Thu May  2 00:00:10 2024|02/May/2024:00:05:00 +0000",
        "20240501235930|20240502000010|20240502000200",
        "10:00:00|10:00:59|10:02:00",
        "0|60|121",
        "1714607970,5|1714608010,5|1714608100",
        "1714607970000|1714608010000|1714608100000",
        "1714607970000000|1714608010000000|1714608100000000",
        "1714607970000000000|1714608010000000000|1714608100000000000",
        "45413.99965|45414.00012|45414.00150",
    ],
)
def test_equal_counters_over_a_minute_apart_are_different_messages(times, read, caplog):
    rows = [f"x;7;{name};{time}\n" for name, time in zip("abc", times.split("|"), strict=True)]
    assert read("dev_eui;fcnt;gateway;time\n" + "".join(rows[::-1])) == network(["ab", "c"])
    assert "1 more message" in caplog.text


def test_times_with_a_unit_a_date_column_or_gaps(read, caplog):
    start = "device,fcnt,gw,"
    assert read(start + "time [ms]\nx,1,a,0\nx,1,b,900\nx,1,c,61000\n") == network(["ab", "c"])
    log = start + "date,time\nx,1,a,2024-05-01,10:00:00\nx,1,b,2024-05-02,10:00:00\n"
    assert read(log) == network(["a", "b"])
    assert read(log, reception_columns="time=none") == network(["ab"])
    log = start + "Zeit\nx,1,a,01.05.2024 10:00\nx,1,b,01.05.2024 10:02\n"
    assert read(log) == network(["a", "b"])
    log = start + "date,timestamp\nx,1,a,2024-05-01,1714550000\nx,1,b,2024-05-01,1714550099\n"
    assert read(log) == network(["a", "b"])
    assert read(start + "date\nx,1,a,20240501\nx,1,b,20240502\n") == network(["a", "b"])
    log = start + "time\nx,1,a,0\nx,1,b,\nx,2,a,0\nx,2,a,99\nx,2,c,\n"
    assert read(log) == network(["ab", "a", "a"])
    assert "1 row with no time" in caplog.text
    log = start + "time\n" + "".join(f"x,0,a,{40 * k}\n" for k in range(6))
    assert read(log) == network("aaa")


def test_an_id_is_split_by_time_only_if_its_stations_repeat(read):
    start = "message_id,gw,time\n1,a,0\n"
    assert read(start + "1,b,500\n") == network(["ab"])
    assert read(start + "1,a,500\n") == network(["a", "a"])


def test_counters_that_may_have_wrapped_are_reported(read, caplog):
    log = sample("by-counter.csv")
    read(log + "meter-0,40,alder,-101\n")
    assert "1 reception by a station already listed" in caplog.text
    assert "often repeat" not in caplog.text
    read(log + log.partition("\n")[2])
    assert "often repeat" in caplog.text


@pytest.mark.parametrize(
    "sentinel", ["-200", "-200.0", "-999", "", "NaN", "0", "-1", "100", "-150"]
)
@pytest.mark.parametrize("spell", ["{}", "rssi_{}", "{} (dBm)"])
def test_wide_tables(sentinel, spell, read, caplog):
    names = ["alder", "birch", "cedar", "dune", "elm"]
    rows = [",".join(["row", *map(spell.format, names), "SF,Longitude,Temp,frost,best RSSI,snr"])]
    for k, levels in enumerate([*LEVELS, {}]):
        cells = [str(levels.get(name, sentinel)) for name in names]
        rows.append(",".join([str(k), *cells, f"9,-97.{k},-200,-{k + 1},-9{k},-5"]))
    assert read("\n".join(rows)) == network([*LEVELS, {}])
    assert "not stations: 'row', 'SF', 'Longitude'" in caplog.text


def test_the_headers_of_the_antwerp_sets(read):
    log = (
        "'BS 1','BS 2','BS 3','RX Time','SF','HDOP','Latitude','Longitude',floor\n"
        "-101,-200,-200,'2019-01-04T09:00:00.5+01:00',7,0.6,51.2,4.4,-117\n"
        "-99,-140,-200,'2019-01-04T09:01:00.5+01:00',12,0.7,51.2,4.4,-118\n"
    )
    assert read(log) == network([["BS 1"], ["BS 1", "BS 2"]])


def test_wide_tables_of_flags_of_blanks_and_by_option(read):
    assert read("gw1,gw2\n1,0\n1,1\n") == network([["gw1"], ["gw1", "gw2"]])
    assert read("a,b\n-90,\n,\n,-80\n") == network(["a", "", "b"])
    log = "a,b,c,d\n-90,-1,-80,-70\n-1,-95,-81,-70\n"
    assert read(log, reception_columns="stations=a:b+c,unheard=-1") == network(["ac", "bc"])


@pytest.mark.parametrize("units", ["dBm,dBm,", "[dBm],[dBm],(-)", "-,-,-"])
def test_a_row_of_units_is_no_message(units, read):
    assert read(f"a,b,SF\n{units}\n-90,-200,7\n-200,-80,7\n") == network("ab")
    assert read("a,b\n-,-\n-90,-\n-,-80\n") == network(["", "a", "b"])


def test_stations_are_told_from_columns_that_resemble_them(read):
    log = (
        "gw-a,gw-b,gw-esp32,gw-a ESP,best_gw_rssi,frost,remark\n"
        "-90,-200,-70,-95,-70,-40,\n-200,-99,-71,-200,-71,,\n-200,-200,-72,-200,-200,,moved\n"
    )
    assert read(log) == network(["ae", "be", "e"])
    names = "abcdefghijklmnopqrstuvwxyz"
    rows = [",".join("-90" if name == heard else "-200" for name in names) for heard in names]
    assert read("\n".join([",".join(names), *rows])) == network(names)


def test_a_quantity_that_passes_through_the_levels_is_no_station(read):
    rows = "".join(f"-90,-200,{-50 * k}\n-200,-95,{-50 * k - 7}\n" for k in range(1, 9))
    assert read("a,b,drift\n" + rows) == network("ab" * 8)


def test_stations_with_their_ids_beside_them_can_be_named(read):
    log = "gw1_id,gw1_rssi,gw2_id,gw2_rssi\na,-90,b,-99\n,,b,-91\n"
    assert read(log, reception_columns="stations=gw1_rssi+gw2_rssi") == network(["ab", "b"])


def test_counters_and_names_as_other_programs_leave_them(read, caplog):
    log = "device,fcnt,gw\nx,7,a\0\0\nx,7.0,b\nx,#REF!,a\nx,8,a\n"
    assert read(log) == network(["ab", "a"])
    assert "1 row with no fcnt" in caplog.text


def test_a_station_that_starts_with_a_strong_level_is_kept(read):
    log = "a,b\n-200,-20\n" + "-90,-200\n" * 600 + "-200,-99\n" * 2
    assert read(log) == network("a" * 600 + "bbb")


def test_doubtful_levels_and_spellings_get_a_note(read, caplog):
    read("gw1,gw2\n-90,-200\n0,-80\n")
    assert "1 level of 0 dBm or more" in caplog.text
    read("a,b\n-90,-5\n-5,-80\n", reception_columns="stations=a:b")
    assert "unheard=VALUE" in caplog.text
    read("message,gateway\n1,eui-00aa\n2,00:AA\n")
    assert "count as two stations" in caplog.text


def test_rows_of_many_lines_are_not_one_long_line(read):
    rows = "".join(f'{k},a,"' + ("x" * 99 + "\n") * 500 + '"\n' for k in range(120))
    assert read("message,gateway,note\n" + rows) == network("a" * 120)


def test_a_table_of_many_batches(read, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 5000)
    sets = [[f"gw{k % 7}", f"gw{7 + k % 3}"] for k in range(20_000)]
    rows = [f"{k},{names[side]},-100\n" for side in (0, 1) for k, names in enumerate(sets)]
    assert read("message,gateway,rssi\n" + "".join(rows)) == network(sets)
    rows = [",".join("-99" if f"gw{k}" in s else "-200" for k in range(10)) for s in sets]
    assert read("\n".join([",".join(f"gw{k}" for k in range(10)), *rows])) == network(sets)
