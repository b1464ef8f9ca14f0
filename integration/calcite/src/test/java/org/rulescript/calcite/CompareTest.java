package org.rulescript.calcite;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Arrays;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** The {@code compare} command. */
class CompareTest {
  @TempDir Path directory;

  private static String compare(Path script, int status) {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    final PrintStream out = new PrintStream(bytes, true);
    final int actual = Main.run(Arrays.asList("compare", script.toString()), out, out);
    assertEquals(status, actual, bytes::toString);
    return bytes.toString().trim();
  }

  private String compare(String script, int status) throws IOException {
    return compare(Files.write(directory.resolve("s.sql"), Arrays.asList(script)), status);
  }

  @Test void theHazardsShowNoDifference() {
    final String report = compare(Corpus.SHARED.resolve("hazards.sql"), 0);
    assertTrue(report.matches("(?s).*\n4\\d queries, [34]\\d rewritten, 0 differ"), report);
  }

  @Test void theRulesKeepClearOfCalcitesOwnFaults() {
    final String report = compare(Paths.get("cases/faults.sql"), 0);
    assertTrue(report.endsWith("\n4 queries, 4 rewritten, 0 differ"), report);
  }

  @Test void aLimitThatCannotRunByItselfHidesNoOtherTie() {
    final String report = compare(Paths.get("cases/ties.sql"), 0);
    assertTrue(report.contains("RightJoinCommute"), report);
    assertTrue(report.endsWith("\n1 queries, 1 rewritten, 0 differ"), report);
  }

  @Test void itReadsKeysViewsAndComputedRows() throws IOException {
    final String report =
        compare("CREATE TABLE p (id INT PRIMARY KEY, \"Na;me\" TEXT NOT NULL UNIQUE);\n"
            + "INSERT INTO p (\"Na;me\", id) VALUES ('a', 1), ('it''s', 1 + 1);\n"
            + "CREATE TABLE c (up INT REFERENCES p, f DOUBLE PRECISION) AS VALUES (2, 0.5);\n"
            + "CREATE VIEW v (x) AS SELECT up FROM c;\n"
            + "SELECT x FROM v JOIN p ON x = id; -- rows: 1\n"
            + "SELECT DISTINCT ON (up) f FROM c;\n", 0);
    assertTrue(report.contains("s.sql:5: ok"), report);
    assertTrue(report.contains("RemoveForeignKeyJoin"), report);
    assertTrue(report.contains("s.sql:6: left out: "), report);
    assertTrue(report.endsWith("1 queries, 1 rewritten, 0 differ"), report);
  }

  /** The rules trust a foreign key, so one that the rows break makes them wrong. */
  @Test void itFindsADifference() throws IOException {
    final String report =
        compare("CREATE TABLE p (id INT PRIMARY KEY);\n"
            + "CREATE TABLE c (up INT);\n"
            + "INSERT INTO c VALUES (1);\n"
            + "-- foreign key: c (up) references p (id)\n"
            + "SELECT up FROM c JOIN p ON up = id;\n", 1);
    assertTrue(report.contains("with the rules added it gives 1 rows, not 0"), report);
    assertTrue(report.contains("with the rules alone it gives 1 rows, not 0"), report);
    assertTrue(report.endsWith("1 queries, 1 rewritten, 1 differ"), report);
  }

  /** The broken foreign key lets in a row that ties with none of the right ones. */
  @Test void tiesExcuseOnlyRowsThatALimitMayKeep() throws IOException {
    final String report =
        compare("CREATE TABLE p (id INT PRIMARY KEY);\n"
            + "CREATE TABLE c (up INT, n INT);\n"
            + "INSERT INTO p VALUES (1), (2);\n"
            + "INSERT INTO c VALUES (9, 0), (2, 0), (1, 0);\n"
            + "SELECT up FROM p JOIN c ON up = id ORDER BY n LIMIT 1;\n"
            + "-- foreign key: c (up) references p (id)\n"
            + "SELECT up FROM c JOIN p ON up = id ORDER BY n LIMIT 1;\n", 1);
    assertTrue(report.contains("s.sql:5: ok"), report);
    assertTrue(report.contains("s.sql:7: DIFFERS"), report);
  }

  @Test void badInputGetsAnErrorWithItsPlace() throws IOException {
    assertTrue(compare(directory.resolve("none.sql"), 2).startsWith("error: cannot read"));
    assertTrue(compare("\nSELECT 'a;", 2).endsWith("s.sql:2: this quote or comment never ends"));
    assertTrue(compare("CREATE TABLE t (k BLOBBY);", 2).endsWith(":1: unknown type `blobby`"));
    assertTrue(compare("INSERT INTO t VALUES (1);", 2).endsWith(":1: there is no table `t`"));
    assertTrue(compare("-- rows: many\nVALUES (1);", 2).contains(":1: `rows` takes a number"));
    assertTrue(compare("-- include: s.sql", 2).endsWith("includes itself"));
  }
}
