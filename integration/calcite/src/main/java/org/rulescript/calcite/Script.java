package org.rulescript.calcite;

import org.apache.calcite.util.Util;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads SQL scripts, in the format that {@code rules/cases/README.md} defines. */
final class Script {
  private static final int MAX_INCLUDE_DEPTH = 8;
  private static final String[][] DELIMITERS = {
      {"/*", "*/"}, {"'", "'"}, {"\"", "\""}, {"`", "`"}, {"$$", "$$"}};

  private final List<Statement> statements = new ArrayList<>();

  private Script() {
  }

  /** Returns the statements that apply to Calcite, with those of included files in place. */
  static List<Statement> read(Path path) {
    final Script script = new Script();
    script.add(path, 0);
    return script.statements;
  }

  static List<Statement> parse(Path path, String text) {
    final Script script = new Script();
    script.add(path, text, 0);
    return script.statements;
  }

  private void add(Path path, int depth) {
    if (depth > MAX_INCLUDE_DEPTH) {
      throw new BadInput(path + " includes itself");
    }
    try {
      add(path, new String(Files.readAllBytes(path), StandardCharsets.UTF_8), depth);
    } catch (IOException e) {
      throw new BadInput("cannot read " + path + " (" + e.getClass().getSimpleName() + ")");
    }
  }

  private void add(Path path, String text, int depth) {
    for (Chunk chunk : split(path, text)) {
      final Statement statement = new Statement();
      chunk.comments.forEach((line, comment) -> {
        try {
          addDirective(statement, comment, path, line, depth);
        } catch (BadInput e) {
          throw new BadInput(path + ":" + line + ": " + e.getMessage());
        }
      });
      statement.place = path + ":" + chunk.line;
      statement.sql = chunk.sql.toString().trim();
      if (!statement.isQuery()
          && (statement.rows != null || !statement.fires.isEmpty() || !statement.never.isEmpty())) {
        throw new BadInput(
            statement.place + ": `rows`, `fires` and `never` must be followed by a query");
      }
      if (statement.isForCalcite() && !statement.sql.isEmpty()) {
        statements.add(statement);
      }
    }
  }

  private void addDirective(Statement statement, String comment, Path path, int line, int depth) {
    final String[] parts = comment.split(":", 2);
    final String name = parts[0].trim();
    if (parts.length < 2) {
      return;
    }
    if (name.equals("include")) {
      add(path.resolveSibling(parts[1].trim()), depth + 1);
    } else if (name.equals("foreign key")) {
      final Statement key = new Statement();
      key.place = path + ":" + line;
      key.sql = "FOREIGN KEY " + parts[1].trim();
      statements.add(key);
    } else {
      statement.setDirective(name, parts[1].trim());
    }
  }

  /** Splits at the semicolons that are outside quotes and comments. */
  private static List<Chunk> split(Path path, String text) {
    final List<Chunk> chunks = new ArrayList<>();
    Chunk chunk = new Chunk();
    int line = 1;
    int semicolonLine = 0;
    int start = text.startsWith("\ufeff") ? 1 : 0;
    while (start < text.length()) {
      final int end = tokenEnd(text, start);
      if (end < 0) {
        throw new BadInput(path + ":" + line + ": this quote or comment never ends");
      }
      final String token = text.substring(start, end);
      final boolean isBlank = chunk.sql.length() == 0;
      if (isBlank && !token.trim().isEmpty()) {
        chunk.line = line;
      }
      if (token.startsWith("--")) {
        final Chunk owner = isBlank && line == semicolonLine ? Util.last(chunks) : chunk;
        owner.comments.put(line, token.substring(2));
      } else if (token.equals(";")) {
        chunks.add(chunk);
        chunk = new Chunk();
        semicolonLine = line;
      } else if (!isBlank || !token.trim().isEmpty() && !token.startsWith("/*")) {
        chunk.sql.append(token);
      }
      line += (int) token.chars().filter(c -> c == '\n').count();
      start = end;
    }
    chunks.add(chunk);
    return chunks;
  }

  /** Returns the end of the comment, quoted text or single character here, or -1. */
  private static int tokenEnd(String text, int start) {
    if (text.startsWith("--", start)) {
      final int end = text.indexOf('\n', start);
      return end < 0 ? text.length() : end;
    }
    for (String[] pair : DELIMITERS) {
      if (text.startsWith(pair[0], start)) {
        final int end = text.indexOf(pair[1], start + pair[0].length());
        return end < 0 ? -1 : end + pair[1].length();
      }
    }
    return start + 1;
  }

  /** The text up to a semicolon, with the line comments that belong to it. */
  private static final class Chunk {
    int line;
    final StringBuilder sql = new StringBuilder();
    final Map<Integer, String> comments = new TreeMap<>();
  }
}
