package org.rulescript.calcite;

import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.tree.ClassDeclaration;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.runtime.Bindable;

import org.codehaus.commons.compiler.CompileException;
import org.codehaus.commons.compiler.util.reflect.ByteArrayClassLoader;
import org.codehaus.janino.ClassLoaderIClassLoader;
import org.codehaus.janino.IClassLoader;
import org.codehaus.janino.Parser;
import org.codehaus.janino.Scanner;
import org.codehaus.janino.UnitCompiler;
import org.codehaus.janino.util.ClassFile;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Compiles the Java that Calcite generates for a plan. {@code EnumerableInterpretable} does the
 * same, but spends most of its time looking up the same classes again for each plan. */
final class Janino {
  private static final ClassLoader PARENT = Janino.class.getClassLoader();
  private static final IClassLoader CLASSES = new ClassLoaderIClassLoader(PARENT);

  private Janino() {
  }

  static Bindable<?> compile(EnumerableRel plan) {
    final ClassDeclaration root =
        new EnumerableRelImplementor(plan.getCluster().getRexBuilder(), new HashMap<>())
            .implementRoot(plan, EnumerableRel.Prefer.ARRAY);
    final String source =
        "public final class " + root.name + " implements " + Bindable.class.getName() + " {\n"
            + Expressions.toString(root.memberDeclarations, "\n", false) + "\n}";
    try {
      final Parser parser = new Parser(new Scanner(null, new StringReader(source)));
      final List<ClassFile> files = new ArrayList<>();
      new UnitCompiler(parser.parseAbstractCompilationUnit(), CLASSES)
          .compileUnit(false, false, false, files);
      final Map<String, byte[]> classes = new HashMap<>();
      files.forEach(file -> classes.put(file.getThisClassName(), file.toByteArray()));
      return (Bindable<?>) new ByteArrayClassLoader(classes, PARENT).loadClass(root.name)
          .getConstructor().newInstance();
    } catch (CompileException | IOException | ReflectiveOperationException e) {
      throw new IllegalStateException("Calcite's code does not compile", e);
    }
  }
}
