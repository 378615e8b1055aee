/* The key table: every way of writing a row, and every way of getting it wrong.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/keyfile/key_table.h"
#include "tests/support.h"

#define KEY "000102030405060708090a0b0c0d0e0f"
#define RAND "101112131415161718191a1b1c1d1e1f"
#define SALT "202122232425262728292a2b"
#define ROW "GMK 0a1b2c3d " KEY
#define READ "GMK id=0a1b2c3d key=" KEY
#define NBSP "\xc2\xa0"
#define ZERO_WIDTH "\xe2\x80\x8b"
#define CURLY(text) "\xe2\x80\x9c" text "\xe2\x80\x9d"

typedef struct {
    GString *rows, *problems;
    mcx_key_table_sink sink;
} result;

static void describe_octets(GString *out, const char *label, mcx_bytes octets)
{
    char *text = mcx_hex_encode(octets);

    if (octets.len > 0)
        g_string_append_printf(out, " %s=%s", label, text);
    g_free(text);
}

static void describe_text(GString *out, const char *label, const char *text)
{
    if (text)
        g_string_append_printf(out, " %s=[%s]", label, text);
}

static void on_row(void *context, const mcx_key_row *row)
{
    static const char *const types[] = { NULL, "USER", "MASTER", "TRK", "KMS-SECRET" };
    GString *out = ((result *)context)->rows;

    g_string_append(out, out->len > 0 ? "\n" : "");
    g_string_append(out, row->type == MCX_ROW_KEY ? mcx_purpose_name(row->purpose) : types[row->type]);
    if (row->has_id)
        g_string_append_printf(out, " id=%08x", row->id);
    describe_text(out, "uri", row->uri);
    describe_octets(out, "mki", row->mki);
    describe_octets(out, "key", row->key);
    describe_octets(out, "rand", row->rand);
    describe_octets(out, "salt", row->salt);
    describe_octets(out, "z", row->master_secret);
    if (row->periods.length > 0)
        g_string_append_printf(out, " periods=%u+%u", (unsigned)row->periods.length,
                               (unsigned)row->periods.offset);
    describe_text(out, "name", row->name);
    describe_text(out, "user", row->user);
}

static void on_problem(void *context, const mcx_problem *problem)
{
    g_assert_null(strstr(problem->cause, "0102"));
    g_assert_null(strstr(problem->cause, "example"));
    g_string_append_printf(((result *)context)->problems, "%u:%u %s: %s\n", problem->line, problem->column,
                           problem->loaded ? "warning" : "error", problem->cause);
}

static result *new_result(void)
{
    result *got = g_new(result, 1);

    *got = (result){ g_string_new(NULL), g_string_new(NULL), { on_row, on_problem, got } };
    return got;
}

/* problems is a pattern, in which * stands for any text. */
static void expect_result(result *got, const char *rows, const char *problems)
{
    if (!g_pattern_match_simple(problems, got->problems->str))
        g_assert_cmpstr(got->problems->str, ==, problems);
    g_assert_cmpstr(got->rows->str, ==, rows);
    g_string_free(got->rows, TRUE);
    g_string_free(got->problems, TRUE);
    g_free(got);
}

static void expect_file(mcx_bytes file, const char *rows, const char *problems)
{
    result *got = new_result();

    mcx_key_table_parse(file, &got->sink);
    expect_result(got, rows, problems);
}

static void expect(const char *text, const char *rows, const char *problems)
{
    g_test_message("%s", text);
    expect_file(mcx_bytes_of_text(text), rows, problems);
}

static void test_types(void)
{
    expect("pck 1a1b2c3d " KEY RAND " " RAND, "PCK id=1a1b2c3d key=" KEY RAND " rand=" RAND, "");
    expect("CSK 2a1b2c3d " KEY " user=sip:a@example.org;user=phone",
           "CSK id=2a1b2c3d key=" KEY " user=[sip:a@example.org;user=phone]", "");
    expect("SPK 3a1b2c3d " KEY "\nMKFC 4a1b2c3d " KEY "\nMSCCK 5a1b2c3d " KEY "\nMUSIK 0a1b2c3d " KEY,
           "SPK id=3a1b2c3d key=" KEY "\nMKFC id=4a1b2c3d key=" KEY "\nMSCCK id=5a1b2c3d key=" KEY
           "\nMuSiK id=0a1b2c3d key=" KEY,
           "");
    expect("USER sip:a#1@b;user=phone # Alice", "USER uri=[sip:a#1@b;user=phone]", "");
    expect("USER;\"sip:a@b;user=phone\"", "USER uri=[sip:a@b;user=phone]", "");
    expect("MASTER 0a1b2c3d0a1b2c3e " KEY " " SALT "2c2d",
           "MASTER mki=0a1b2c3d0a1b2c3e key=" KEY " salt=" SALT "2c2d", "");
    expect("TRK 39fc6245 " KEY RAND, "TRK id=39fc6245 key=" KEY RAND, "");
    expect("TRK tk.12.user " KEY, "TRK key=" KEY " name=[tk.12.user]", "");
    expect("TRK OfxiRQ== " KEY, "TRK key=" KEY " name=[OfxiRQ==]", "");
    expect("KMS-SECRET kms.example.org:8080 0x00abc period=2592000 offset=7",
           "KMS-SECRET uri=[kms.example.org:8080] z=0abc periods=2592000+7", "");
    expect("kms\xe2\x80\x93secret,kms,AFF429D3 5F84B110", "KMS-SECRET uri=[kms] z=aff429d35f84b110", "");
    expect("GMK 1234e567 " KEY, "GMK id=1234e567 key=" KEY, "");
}

static void test_spellings(void)
{
    static const char *const spellings[] = {
        "  gmk \t 0X0A1B2C3D\t\t0x" KEY " " RAND "   name=\"Fire 1\"  # today's",
        ROW " " RAND " name=Fire 1",
        ROW " " RAND " NAME = 'Fire 1'",
        ROW " " RAND " \"name=Fire 1\"",
        ROW " " RAND " name=" CURLY("Fire 1"),
        ROW " " RAND " name=\"Fire 1\xe2\x80\x9d",
        ROW " " RAND " name=Fire 1;;;",
        "```\n\xef\xbc\xa7MK 0a1b2c3\xef\xbd\x84 " KEY " " RAND " name=Fire 1\n```",
        "GMK: 0a:1b:2c:3d, " KEY ", " RAND ", name=Fire 1",
        "GMK,0a1b2c3d," KEY "," RAND ",name=Fire 1,,,",
        "GMK , 0a1b2c3d , " KEY " , " RAND " , , name=\"Fire 1\" ,# note, with a comma",
        "GMK;0a1b2c3d;" KEY ";" RAND ";\"name=\"\"Fire 1\"\"\"",
        "GMK;0a1b2c3d;" KEY ";" RAND ";\"name=" CURLY("Fire 1") "\";\"# note\"",
        "\"\",\"GMK\",\"0a1b2c3d\",\"" KEY "\",\"" RAND "\",\"name=Fire 1\",\"\"",
        ";;GMK;'0a1b2c3d;'" KEY "';" RAND ";name=Fire 1",
        "GMK,=\"0a1b2c3d\",\"=\"\"" KEY "\"\"\"," RAND ",name=Fire 1",
        "GMK\t0a1b2c3d\t00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f\t" RAND "\tname=Fire 1\t\t",
        "\"" ROW " " RAND " name=\"\"Fire 1\"\"\",,",
        "\"GMK,0a1b2c3d," KEY "," RAND ",name=Fire 1\";;",
        ZERO_WIDTH "GMK" NBSP "0a1b" ZERO_WIDTH "2c3d" NBSP NBSP KEY " " RAND NBSP "name=Fire 1" NBSP,
        CURLY("GMK") "," CURLY("0a1b2c3d") "," KEY "," RAND "," CURLY("name=Fire 1"),
        "GMK\xa0"
        "0a1b2c3d " KEY " " RAND " name=\x93"
        "Fire 1\x94",
        "| Type | ID | Key |\n|---|---|---|\n| GMK | 0a1b2c3d | " KEY " | " RAND " | name=Fire 1 |",
        "\xef\xbb\xbfsep=;\r\nMaster keys of lab 3;;\r\n;;\r\nType;Key ID;Key;RAND\r\n"
        "GMK;0a1b2c3d;" KEY ";" RAND ";name=Fire 1\r\n\r\nType;Key ID;Key;RAND\r\n\x1a",
        "\"# type, ID, key\",,\rAlice's \"keys\r" ROW " " RAND " name=Fire 1\r",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        expect(spellings[i], READ " rand=" RAND " name=[Fire 1]", "");
}

static void test_options_without_rand(void)
{
    static const char *const spellings[] = {
        ROW " name=\"A, #1\" user=sip:a@b",
        ROW " - user=sip:a@b name=\"A, #1\"",
        "GMK,0a1b2c3d," KEY ",,name=\"A, #1\",user=sip:a@b",
        "GMK,0a1b2c3d," KEY ",\"\",\"name=A, #1 user=sip:a@b\"",
        "GMK\t0a1b2c3d\t" KEY "\t\t\"name=A, #1\"\tuser=sip:a@b",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        expect(spellings[i], READ " name=[A, #1] user=[sip:a@b]", "");
}

static void test_encodings(void)
{
    static const char *const encodings[] = { "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "UTF-8" };
    static const char text[] = "\xef\xbb\xbf" ROW " name=S\xc3\xbc"
                               "d\xf0\x9f\x9a\x92\r\n";

    for (size_t i = 0; i < 2 * G_N_ELEMENTS(encodings); i++) {
        gsize len;
        char *file = g_convert(text + (i % 2 ? 3 : 0), -1, encodings[i / 2], "UTF-8", NULL, &len, NULL);

        expect_file((mcx_bytes){ (const uint8_t *)file, len },
                    READ " name=[S\xc3\xbc"
                         "d\xf0\x9f\x9a\x92]",
                    "");
        g_free(file);
    }
    expect(ROW " name=\xe9\x80", READ " name=[\xc3\xa9\xe2\x82\xac]", "");
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        { "GKM 0a1b2c3d " KEY, "1:1 error: the row does not start with a type*" },
        { "0a1b2c3d " KEY, "1:1 error: the row does not start with a type*" },
        { "USR sip:bob@example.org", "1:1 error: the row does not start with a type*" },
        { "GMK 0a1b2c3d", "1:5 error: the key is missing*" },
        { "GMK,0a1b2c3d,," RAND, "1:14 error: the key is missing*" },
        { "GMK,," KEY, "1:5 error: the key ID is missing*" },
        { "GMK " KEY " " RAND, "1:5 error: the key ID has 32 digits*" },
        { "PCK;1234567o;" KEY, "1:5 error: the key ID is not one run of hex digits*" },
        { "GMK,0a1b2c3d," KEY " " RAND, "1:14 error: the key is not one run*" },
        { "GMK 0a1b2c3d 102030405060708090a0b0c0d0e0f", "1:14 error: the key has 29 hex digits*" },
        { ROW " 102030405060708090a0b0c0d0e0f0", "1:47 error: the RAND has 30 hex digits*" },
        { "GMK;0a1b2c3d;1.23E+31", "1:14 error: a spreadsheet has turned the key into a number*0x*" },
        { "GMK;0a1b2c3d;1,23E+31", "1:14 error: a spreadsheet has turned the key into*" },
        { "GMK,0a1b2c3d,1,23E+31", "1:14 error: a spreadsheet has turned the key into*" },
        { "GMK,1,23E+10," KEY, "1:5 error: a spreadsheet has turned the key ID into*" },
        { "GMK,12345678.0," KEY, "1:5 error: a spreadsheet has turned the key ID into*" },
        { ROW " 1E+31", "1:47 error: a spreadsheet has turned the RAND into*" },
        { ROW " name=\"Fire", "1:47 error: a quote is not closed*" },
        { "USER " KEY, "1:6 error: a key stands where the user's URI belongs*" },
        { "MASTER 0a1b2c3d " KEY " " RAND,
          "1:50 error: the master salt has 32 hex digits, and needs 24 or 28*" },
        { "KMS-SECRET kms 000", "1:16 error: the master secret is zero*" },
        { "KMS-SECRET kms AFF429D3 5F84B110", "1:16 error: more digits follow*" },
        { "KMS-SECRET kms abc period=30d", "1:20 error: period= needs a whole number*" },
        { "KMS-SECRET kms abc offset=1", "1:20 error: offset= needs period=*" },
        { "Dear colleague,\nhere are the keys.", "0:0 error: no line is a row*" },
        { "PK\x03\x04\x14", "0:0 error: this is a workbook*" },
        { "\xd4\xc3\xb2\xa1\x02\x01\x04\x01\x01\x01\x01\x01", "0:0 error: this is not a text file*" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect(cases[i][0], "", cases[i][1]);
    expect("\r\n", "", "0:0 error: the file is empty*");
    expect("# nothing yet\nType,ID,Key\n", "", "");
}

static void test_warnings(void)
{
    expect("GMK a1b2c3d " KEY, READ, "1:5 warning: the key ID has only 7 of 8*");
    expect("MASTER 123456789 " KEY " " SALT, "MASTER mki=0000000123456789 key=" KEY " salt=" SALT,
           "1:8 warning: the MKI has only 9 of 16*");
    expect(ROW " colour=red", READ, "1:47 warning: an unknown option*");
    expect(ROW " period=1", READ, "1:47 warning: period= was ignored*");
    expect(ROW " name=A name=B", READ " name=[A]", "*warning: name= was ignored, as the row has it twice*");
    expect(ROW " name=A " RAND, READ " name=[A]", "*warning: text that is not of the form name=value*");
    expect(ROW " 0x1011", READ " rand=1011", "1:47 warning: the RAND has only 4*");
    expect("USER;sip:a@b;user=phone", "USER uri=[sip:a@b]", "1:14 warning: *put the URI in quotes*");
    expect("GMK\t0a1b2c3d\t\t" KEY, READ, "1:15 warning: the value after two tabs*");
    expect("Type,ID,RAND,Key\n" ROW, READ, "1:9 warning: the header has the RAND third*");
    expect("GMK,0a1b2c3d,10111213141516100000000000000000",
           "GMK id=0a1b2c3d key=10111213141516100000000000000000",
           "1:14 warning: a spreadsheet may have rounded the key*");
}

static void test_other_rows_load(void)
{
    char *filler = g_strnfill(9000, 'x');
    char *text = g_strconcat(ROW "\r\nPCK 1a1b2c3d \"oops\rtotal 2\n", filler, "\n" ROW, NULL);

    expect(text, READ "\n" READ, "2:14 error: a quote*\n3:1 error: *type*\n4:1 error: *longer than 8192*\n");
    g_free(text);
    g_free(filler);
}

static void test_problems_are_limited(void)
{
    GString *text = g_string_new(NULL);

    for (int i = 0; i < 1000; i++)
        g_string_append(text, "GMK\n");
    expect(g_string_append(text, ROW)->str, READ, "*\n101:1 error: there are more problems*not listed\n");
    g_string_free(text, TRUE);
}

static void expect_cells(const char *const cells[MCX_KEY_ROW_CELLS], const char *rows, const char *problems)
{
    result *got = new_result();

    mcx_key_row_parse(cells, 7, &got->sink);
    expect_result(got, rows, problems);
}

static void test_cells(void)
{
    expect_cells((const char *[]){ " gmk", ("0x0a1b2c3d" NBSP), KEY, NULL, "name=Fire 1 user=sip:a@b" },
                 READ " name=[Fire 1] user=[sip:a@b]", "");
    expect_cells((const char *[]){ "USER", "sip:a@b;x=1", "", "", "" }, "USER uri=[sip:a@b;x=1]", "");
    expect_cells((const char *[]){ "GMK", "0a1b2c3d", "", RAND, "" }, "", "7:3 error: the key is missing*");
    expect_cells((const char *[]){ NULL, NULL, NULL, NULL, NULL }, "", "7:1 error: *type*");
}

static void expect_round_trip(mcx_key_row row)
{
    GString *line = g_string_new(NULL);
    result *original = new_result();

    mcx_key_row_format(line, &row);
    on_row(original, &row);
    g_assert_false(g_regex_match_simple("[,;\"]\\s*[=+@-]", line->str, 0, 0));
    expect(line->str, original->rows->str, "");
    expect_result(original, original->rows->str, "");
    g_string_free(line, TRUE);
}

static void test_format(void)
{
    static const char *const names[] = { "Fire 1",
                                         "a \"b\", c; #d",
                                         "=1+1",
                                         "x,=cmd|' /C calc'!A0",
                                         "'=",
                                         "'a",
                                         "a user=b",
                                         "#1",
                                         "Bob\xe2\x80\x99s",
                                         "-",
                                         "a; -b",
                                         "tel:+44;x=1",
                                         "'a b'",
                                         "\"=1\"",
                                         "a\t=b",
                                         "a\t'=b" };
    mcx_key_row row = { .type = MCX_ROW_KEY, .has_id = true, .id = 0x00000123, .key = hex(KEY) };
    GString *line = g_string_new(NULL);

    mcx_key_row_format(line, &row);
    g_assert_cmpstr(line->str, ==, "GMK 0x00000123 0x" KEY "\n");
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        row.name = row.user = names[i];
        expect_round_trip(row);
        expect_round_trip((mcx_key_row){ .type = MCX_ROW_USER, .uri = names[i] });
    }
    row.name = CURLY("A") " team";
    expect_round_trip(row);
    expect_round_trip(
        (mcx_key_row){ .type = MCX_ROW_MASTER, .mki = hex("00000001"), .key = hex(KEY), .salt = hex(SALT) });
    expect_round_trip((mcx_key_row){ .type = MCX_ROW_TRK, .name = "tk 1", .key = hex(KEY RAND) });
    expect_round_trip((mcx_key_row){
        .type = MCX_ROW_KMS_SECRET, .uri = "kms", .master_secret = hex(RAND), .periods = { 100, 3 } });

    /* With a space in place of its tab, this name would be an ID. */
    expect_round_trip((mcx_key_row){ .type = MCX_ROW_TRK, .name = "00\t11", .key = hex(KEY) });
    mcx_key_row_format(g_string_truncate(line, 0), &(mcx_key_row){ .type = MCX_ROW_USER, .uri = "a\t=b" });
    g_assert_cmpstr(line->str, ==, "USER \"a\t'=b\"\n");

    row.name = "a\nPCK 1a1b2c3d " KEY;
    row.user = NULL;
    mcx_key_row_format(g_string_truncate(line, 0), &row);
    expect(line->str, "GMK id=00000123 key=" KEY " name=[a PCK 1a1b2c3d " KEY "]", "");
    g_string_free(line, TRUE);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/key-table/types", test_types);
    g_test_add_func("/key-table/spellings", test_spellings);
    g_test_add_func("/key-table/options-without-rand", test_options_without_rand);
    g_test_add_func("/key-table/encodings", test_encodings);
    g_test_add_func("/key-table/refusals", test_refusals);
    g_test_add_func("/key-table/warnings", test_warnings);
    g_test_add_func("/key-table/other-rows-load", test_other_rows_load);
    g_test_add_func("/key-table/problems-are-limited", test_problems_are_limited);
    g_test_add_func("/key-table/cells", test_cells);
    g_test_add_func("/key-table/format", test_format);
    return g_test_run();
}
