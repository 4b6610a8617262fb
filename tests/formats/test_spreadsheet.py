from bnviz.formats.text.spreadsheet import to_csv_file


def test_excel_is_told_the_encoding_only_where_it_matters():
    assert (to_csv_file([["é"]]), to_csv_file([["e"]])) == (b"\xef\xbb\xbf\xc3\xa9\r\n", b"e\r\n")
