package seeded;

import java.lang.invoke.MethodType;
import java.lang.reflect.*;
import java.util.*;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** A recipe for a value, and how it reads in Java. Any copy of the library can follow it afresh. */
record Expression(String text, Recipe recipe) {
    static final Expression NULL = of("null", () -> null);

    interface Recipe {
        Object make(ClassLoader library) throws ReflectiveOperationException;
    }

    static Expression of(String text, Supplier<Object> value) {
        return new Expression(text, library -> value.get());
    }

    /** What following it throws, or null. */
    Throwable thrown(ClassLoader library) {
        Throwable thrown = null;
        try {
            recipe.make(library);
        } catch (InvocationTargetException wrapper) {
            thrown = wrapper.getCause();
        } catch (ReflectiveOperationException | RuntimeException | LinkageError | StackOverflowError e) {
            thrown = e;
        }
        if (thrown instanceof OutOfMemoryError error && !isOneLargeArray(error)) throw error;
        return thrown;
    }

    /** Such a request fails at once, and leaves the library as it was. */
    private static boolean isOneLargeArray(OutOfMemoryError error) {
        return String.valueOf(error.getMessage()).startsWith("Requested array size");
    }

    static Expression array(Class<?> element, List<Expression> items) {
        return new Expression("new " + element.getSimpleName() + "[] {" + texts(items) + "}", library -> {
            Object array = Array.newInstance(in(library, element), items.size());
            for (int i = 0; i < items.size(); i++) Array.set(array, i, items.get(i).recipe.make(library));
            return array;
        });
    }

    static Expression constant(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return new Expression(owner.getSimpleName() + "." + field.getName(), library -> {
            Field own = in(library, owner).getDeclaredField(field.getName());
            own.setAccessible(true);
            return own.get(null);
        });
    }

    /** A call of a constructor, of a static method, or of a method of {@code receiver}. */
    static Expression call(Executable target, Expression receiver, List<Expression> arguments) {
        String owner = target.getDeclaringClass().getSimpleName();
        String callee = target instanceof Constructor<?>
                ? "new " + owner
                : (receiver == NULL ? owner : receiver.text) + "." + target.getName();
        return new Expression(callee + "(" + texts(arguments) + ")",
                library -> invoke(library, target, receiver.recipe.make(library), arguments));
    }

    /** The same object, after a call of one of its methods. */
    Expression after(Method method, List<Expression> arguments) {
        return new Expression(text + "{" + method.getName() + "(" + texts(arguments) + ")}", library -> {
            Object receiver = recipe.make(library);
            invoke(library, method, receiver, arguments);
            return receiver;
        });
    }

    static String signature(Executable target) {
        Class<?> result = target instanceof Method method ? method.getReturnType() : void.class;
        return (target instanceof Method ? target.getName() : "<init>")
                + MethodType.methodType(result, target.getParameterTypes()).toMethodDescriptorString();
    }

    static String texts(List<Expression> expressions) {
        return expressions.stream().map(Expression::text).collect(Collectors.joining(", "));
    }

    static Object[] values(ClassLoader library, List<Expression> expressions)
            throws ReflectiveOperationException {
        Object[] values = new Object[expressions.size()];
        for (int i = 0; i < values.length; i++) values[i] = expressions.get(i).recipe.make(library);
        return values;
    }

    /** The class of the same name in another copy of the library. */
    static Class<?> in(ClassLoader library, Class<?> type) throws ClassNotFoundException {
        boolean isShared = type.getClassLoader() == null || type.getClassLoader() == library;
        return isShared ? type : Class.forName(type.getName(), false, library);
    }

    private static Object invoke(
            ClassLoader library, Executable target, Object receiver, List<Expression> arguments)
            throws ReflectiveOperationException {
        Class<?> owner = in(library, target.getDeclaringClass());
        Class<?>[] types = target.getParameterTypes();
        for (int i = 0; i < types.length; i++) types[i] = in(library, types[i]);
        if (target instanceof Constructor<?>) {
            Constructor<?> constructor = owner.getDeclaredConstructor(types);
            constructor.setAccessible(true);
            return constructor.newInstance(values(library, arguments));
        }
        Method method = owner.getDeclaredMethod(target.getName(), types);
        method.setAccessible(true);
        return method.invoke(receiver, values(library, arguments));
    }
}
