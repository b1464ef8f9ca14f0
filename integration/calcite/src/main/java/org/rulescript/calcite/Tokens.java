package org.rulescript.calcite;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the statements that set a database up. Calcite's own parsers lack most constraints. */
final class Tokens {
  private static final Pattern TOKEN =
      Pattern.compile("\\G\\s*+(?:/\\*.*?\\*/\\s*+)*+((?:\"[^\"]*\")+|(?:'[^']*')+|\\w+|\\S)",
          Pattern.DOTALL | Pattern.UNICODE_CHARACTER_CLASS);

  private final String sql;
  private final List<String> words = new ArrayList<>();
  private final List<Integer> starts = new ArrayList<>();
  private int next;

  Tokens(String sql) {
    this.sql = sql;
    final Matcher matcher = TOKEN.matcher(sql);
    while (matcher.find()) {
      words.add(matcher.group(1));
      starts.add(matcher.start(1));
    }
  }

  boolean isDone() {
    return next == words.size();
  }

  /** Returns whether one of these phrases comes next. */
  boolean sees(String... phrases) {
    final int start = next;
    final boolean found = Arrays.stream(phrases).anyMatch(this::take);
    next = start;
    return found;
  }

  /** Passes over a phrase, if it comes next. */
  boolean take(String phrase) {
    int end = next;
    for (String word : phrase.split(" ")) {
      if (end == words.size() || !words.get(end++).equalsIgnoreCase(word)) {
        return false;
      }
    }
    next = end;
    return true;
  }

  void expect(String phrase) {
    if (!take(phrase)) {
      throw unexpected("`" + phrase + "`");
    }
  }

  BadInput unexpected(String wanted) {
    final String found = isDone() ? "the end" : "`" + words.get(next) + "`";
    return new BadInput("expected " + wanted + ", but found " + found);
  }

  String name() {
    if (isDone() || !words.get(next).matches("(?sU)\".+\"|\\w+")) {
      throw unexpected("a name");
    }
    final String word = words.get(next++);
    return word.startsWith("\"")
        ? word.substring(1, word.length() - 1).replace("\"\"", "\"")
        : word.toLowerCase(Locale.ROOT);
  }

  /** Reads a list of names in parentheses, or none if there are no parentheses. */
  List<String> names() {
    final List<String> names = new ArrayList<>();
    if (!sees("( SELECT", "( VALUES", "( WITH") && take("(")) {
      do {
        names.add(name());
      } while (take(","));
      expect(")");
    }
    return names;
  }

  String rest() {
    final String rest = isDone() ? "" : sql.substring(starts.get(next));
    next = words.size();
    return rest;
  }
}
