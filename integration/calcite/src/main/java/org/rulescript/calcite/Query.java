package org.rulescript.calcite;

import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.avatica.util.Casing;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.plan.ConventionTraitDef;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollationTraitDef;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.hint.HintPredicates;
import org.apache.calcite.rel.hint.HintStrategyTable;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.babel.SqlBabelParserImpl;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.sql2rel.StandardConvertletTable;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.logging.Level;
import java.util.logging.Logger;

/** A query, converted to logical plans that can be rewritten and then executed. */
final class Query {
  private static final SqlParser.Config PARSER =
      SqlParser.config()
          .withParserFactory(SqlBabelParserImpl.FACTORY)
          .withConformance(SqlConformanceEnum.BABEL)
          .withUnquotedCasing(Casing.TO_LOWER);

  private static final SqlOperatorTable OPERATORS = new Operators();

  private static final SqlToRelConverter.Config STOCK =
      SqlToRelConverter.config()
          .withExpand(false)
          .withHintStrategyTable(
              HintStrategyTable.builder()
                  .hintStrategy("on_join", HintPredicates.JOIN)
                  .hintStrategy("on_aggregate", HintPredicates.AGGREGATE)
                  .hintStrategy("on_scan", HintPredicates.TABLE_SCAN)
                  .build());

  private static final SqlToRelConverter.Config AS_WRITTEN =
      STOCK.withInSubQueryThreshold(Integer.MAX_VALUE)
          .withRemoveSortInSubQuery(false)
          .withRelBuilderConfigTransform(
              c -> c.withSimplify(false).withBloat(-1).withAggregateUnique(true));

  /** Held here, since a logger that nothing refers to forgets its level. */
  private static final Logger CHATTER = Logger.getLogger("org.apache.calcite.plan");

  static {
    CHATTER.setLevel(Level.SEVERE);
  }

  private final Database database;
  private final String sql;
  private @Nullable RelRoot stock;
  private @Nullable RelRoot asWritten;

  Query(Database database, String sql) {
    this.database = database;
    this.sql = sql;
  }

  static SqlNode parse(String sql) {
    try {
      return SqlParser.create(sql, PARSER).parseQuery();
    } catch (SqlParseException e) {
      throw new BadInput(BadInput.describe(e));
    }
  }

  /** Returns the plan that Calcite's converter makes, with its default simplifications. */
  RelRoot stock() {
    if (stock == null) {
      stock = convert(newCluster(), false);
    }
    return stock;
  }

  /** Returns the plan without those simplifications, and with every sort that the query has. */
  RelRoot asWritten() {
    if (asWritten == null) {
      asWritten = convert(newCluster(), true);
    }
    return asWritten;
  }

  RelDataType rowType() {
    return stock().validatedRowType;
  }

  /** Runs it on stock Calcite. */
  List<List<@Nullable Object>> rows() {
    final RelNode plan = Mode.ADDED.prepare(this, rel -> rel);
    return execute(Mode.ADDED, plan).rows;
  }

  private static RelOptCluster newCluster() {
    final VolcanoPlanner planner = new VolcanoPlanner();
    planner.addRelTraitDef(ConventionTraitDef.INSTANCE);
    planner.addRelTraitDef(RelCollationTraitDef.INSTANCE);
    planner.setExecutor(RexUtil.EXECUTOR);
    return RelOptCluster.create(planner, new RexBuilder(Database.TYPES));
  }

  RelRoot convert(RelOptCluster cluster, boolean literally) {
    final CalciteCatalogReader catalog =
        new CalciteCatalogReader(database.schema, ImmutableList.of(), Database.TYPES,
            CalciteConnectionConfig.DEFAULT);
    final SqlValidator validator =
        SqlValidatorUtil.newValidator(OPERATORS, catalog, Database.TYPES,
            SqlValidator.Config.DEFAULT
                .withIdentifierExpansion(true)
                .withConformance(SqlConformanceEnum.LENIENT));
    return new SqlToRelConverter(null, validator, catalog, cluster,
        StandardConvertletTable.INSTANCE, literally ? AS_WRITTEN : STOCK)
        .convertQuery(parse(sql), true, true);
  }

  /** Implements a logical plan with Volcano, compiles it and runs it. */
  Answer execute(Mode mode, RelNode plan) {
    return execute(mode, plan, mode::addRules);
  }

  Answer execute(Mode mode, RelNode plan, Consumer<RelOptPlanner> addRules) {
    final RelRoot root = mode.root(this);
    // Calcite sorts a result that lacks the order it asks for, which would hide a lost order.
    final RelCollation order = mode == Mode.ADDED ? root.collation : RelCollations.EMPTY;
    return new Answer(root, run(mode, plan, order, addRules));
  }

  /** Returns all the fields of a plan's rows. */
  List<List<@Nullable Object>> run(Mode mode, RelNode plan, RelCollation order,
      Consumer<RelOptPlanner> addRules) {
    final RelOptPlanner planner = plan.getCluster().getPlanner();
    planner.clear();
    addRules.accept(planner);
    final RelTraitSet traits =
        plan.getTraitSet().replace(EnumerableConvention.INSTANCE).replace(order).simplify();
    planner.setRoot(plan);
    planner.setRoot(planner.changeTraits(plan, traits));
    final RelNode physical = Mode.run(mode.calcProgram(), planner.findBestExp());

    final List<List<@Nullable Object>> rows = new ArrayList<>();
    for (Object row : Janino.compile((EnumerableRel) physical).bind(database)) {
      // A row of one column may come bare.
      rows.add(Arrays.asList(row instanceof Object[] ? (Object[]) row : new Object[] {row}));
    }
    return rows;
  }
}
