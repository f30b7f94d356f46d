package oracle;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Calls public methods as any client could. Arguments are edge values, objects that public
 * constructors and factories make, and objects of earlier calls, so that there are aliases.
 */
final class Caller {
    private static final int RECENT = 12;
    private static final int DEPTH = 3;

    final Random random = new Random(0);
    final Edges edges = new Edges(random);
    /** The public constructors and methods of the public classes, in a fixed order. */
    final List<Executable> members = new ArrayList<>();
    /** How many calls have been made. */
    volatile long calls;

    private final Map<Class<?>, List<Executable>> producers = new HashMap<>();
    private final List<Object> recent = new ArrayList<>();
    private final Runnable beforeCall;

    Caller(List<Class<?>> classes, Runnable beforeCall) {
        this.beforeCall = beforeCall;
        for (Class<?> type : classes) {
            if (!Modifier.isPublic(type.getModifiers())) {
                continue;
            }
            List<Executable> declared = new ArrayList<>(Arrays.asList(type.getDeclaredMethods()));
            if (!Modifier.isAbstract(type.getModifiers())) {
                declared.addAll(Arrays.asList(type.getConstructors()));
            }
            declared.removeIf(member -> !Modifier.isPublic(member.getModifiers()) || member.getName().equals("main"));
            declared.sort(Comparator.comparing(Executable::toString));
            members.addAll(declared);
        }
    }

    /** Calls a member on some receiver, and gives its result if it has one. */
    Object call(Executable member) {
        return call(member, 0);
    }

    /** Calls a method of this receiver. */
    Object callOn(Object receiver, Method method) {
        return invoke(method, receiver, 0);
    }

    private static boolean needsReceiver(Executable member) {
        return member instanceof Method && !Modifier.isStatic(member.getModifiers());
    }

    private Object call(Executable member, int depth) {
        if (!needsReceiver(member)) {
            return invoke(member, null, depth);
        }
        for (int attempt = 0; attempt < 4; attempt++) {
            Object receiver = object(member.getDeclaringClass(), depth);
            if (receiver != null) {
                return invoke(member, receiver, depth);
            }
        }
        return null;
    }

    private Object invoke(Executable member, Object receiver, int depth) {
        try {
            Object[] arguments = Arrays.stream(member.getParameterTypes()).map(type -> value(type, depth)).toArray();
            calls++;
            beforeCall.run();
            return remember(member instanceof Method
                    ? ((Method) member).invoke(receiver, arguments)
                    : ((Constructor<?>) member).newInstance(arguments));
        } catch (InvocationTargetException failure) {
            Log.failed(failure.getCause());
        } catch (LinkageError failure) {
            Log.failed(failure);
        } catch (OutOfMemoryError full) {
            recent.clear();
        } catch (ReflectiveOperationException inaccessible) {
            return null;
        }
        return null;
    }

    private Object value(Class<?> type, int depth) {
        if (type.isPrimitive()) {
            return edges.primitive(type);
        }
        return random.nextInt(10) == 0 ? null : object(type, depth);
    }

    private Object object(Class<?> type, int depth) {
        if (random.nextInt(depth < DEPTH ? 2 : 1) == 0) {
            Object[] known = recent.stream().filter(type::isInstance).toArray();
            if (known.length > 0) {
                return known[random.nextInt(known.length)];
            }
        }
        if (type.isArray()) {
            Object array = Array.newInstance(type.getComponentType(), random.nextInt(6));
            for (int index = 0; index < Array.getLength(array); index++) {
                Array.set(array, index, value(type.getComponentType(), depth + 1));
            }
            return remember(array);
        }
        Object edge = type.getClassLoader() == null ? edges.object(type) : null;
        if (edge != null && random.nextInt(4) > 0 || depth >= DEPTH) {
            return edge;
        }
        List<Executable> found = producers.computeIfAbsent(type, this::producersOf);
        return found.isEmpty() ? edge : call(found.get(random.nextInt(found.size())), depth + 1);
    }

    private List<Executable> producersOf(Class<?> type) {
        return members.stream()
                .filter(member -> !needsReceiver(member))
                .filter(member -> {
                    Class<?> made = member instanceof Method ? ((Method) member).getReturnType() : member.getDeclaringClass();
                    return made.getClassLoader() != null && type.isAssignableFrom(made);
                })
                .collect(Collectors.toList());
    }

    /** Keeps small arrays and the objects of the code under test for later calls. */
    private Object remember(Object value) {
        if (value != null
                && (value.getClass().isArray() ? Array.getLength(value) < 64 : value.getClass().getClassLoader() != null)) {
            if (recent.size() == RECENT) {
                recent.remove(0);
            }
            recent.add(value);
        }
        return value;
    }
}
