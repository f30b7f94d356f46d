package seeded;

import java.lang.reflect.*;
import java.util.*;
import java.util.stream.Stream;

/** The unchanged library, loaded, and what can be called in it. Each list is in a fixed order. */
final class Api {
    final ClassLoader loader;
    private final Library library;
    private final Map<Class<?>, List<Member>> makers = new HashMap<>();
    private final Map<Class<?>, List<Method>> methods = new HashMap<>();

    Api(Library library) {
        this.library = library;
        loader = library.load(Map.of());
    }

    boolean owns(Class<?> type) {
        return type.getClassLoader() == loader;
    }

    /** The methods and constructors of a class that have these signatures. */
    List<Executable> find(String owner, List<String> signatures) {
        return members(owner).stream()
                .flatMap(member -> member instanceof Executable e ? Stream.of(e) : Stream.empty())
                .filter(member -> signatures.contains(Expression.signature(member)))
                .toList();
    }

    /** The public constructors, factories and constants that may give an object of a type. */
    List<Member> makers(Class<?> type) {
        return makers.computeIfAbsent(type, key -> {
            SortedSet<String> owners = library.subtypes(type.getName());
            // A class that is hidden is often made by the one around it, or by one above it.
            owners.add(library.nest(type.getName()).get(0));
            for (Class<?> above = type; above != null && owns(above); above = above.getSuperclass()) {
                owners.add(above.getName());
            }
            return owners.stream()
                    .flatMap(owner -> members(owner).stream())
                    .filter(member -> Modifier.isPublic(member.getModifiers()) && makes(member, type))
                    .toList();
        });
    }

    /** The public methods of the library that take arguments, and so may fill an object. */
    List<Method> methods(Class<?> type) {
        return methods.computeIfAbsent(type, key -> Stream.of(type.getMethods())
                .filter(method -> owns(method.getDeclaringClass()) && isPure(method))
                .filter(method -> !Modifier.isStatic(method.getModifiers()) && method.getParameterCount() > 0)
                .sorted(Comparator.comparing(Method::toString))
                .toList());
    }

    private boolean makes(Member member, Class<?> type) {
        if (member instanceof Constructor<?>) {
            Class<?> made = member.getDeclaringClass();
            return type.isAssignableFrom(made) && !Modifier.isAbstract(made.getModifiers());
        }
        Class<?> made = member instanceof Method m ? m.getReturnType() : ((Field) member).getType();
        boolean mayFit = type.isAssignableFrom(made)
                || !Modifier.isPublic(type.getModifiers()) && made != Object.class && made.isAssignableFrom(type);
        return Modifier.isStatic(member.getModifiers()) && mayFit;
    }

    private List<Member> members(String owner) {
        try {
            Class<?> type = Class.forName(owner, false, loader);
            return Stream.<Member[]>of(type.getDeclaredConstructors(), type.getDeclaredMethods(), type.getDeclaredFields())
                    .flatMap(Stream::of)
                    .filter(member -> !(member instanceof Executable executable) || isPure(executable))
                    .sorted(Comparator.comparing(Member::toString))
                    .toList();
        } catch (ClassNotFoundException | LinkageError needsAnotherJar) {
            return List.of();
        }
    }

    private static boolean isPure(Executable target) {
        return Stream.of(target.getParameterTypes()).map(Class::getTypeName).noneMatch(name ->
                name.startsWith("java.net.") || name.startsWith("java.nio.file.")
                        || name.startsWith("java.nio.channels.") || name.startsWith("java.io.File"));
    }
}
