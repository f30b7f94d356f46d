package seeded;

import java.lang.reflect.*;
import java.util.*;

/** Makes up one call. Receivers and arguments are tried out on the unchanged library. */
final class Calls {
    private static final int DEPTH = 3;
    private static final int ATTEMPTS = 4;

    private final Api api;
    private final Random random;
    private final Values values;
    /** One reference in this many is null. Deep bugs need few nulls, and shallow ones many. */
    private final int nullOdds;

    Calls(Api api, long seed) {
        this.api = api;
        random = new Random(new SplittableRandom(seed).nextLong());
        values = new Values(random);
        nullOdds = values.pick(List.of(3, 8, 50));
    }

    /** A call of one of these, unless no receiver could be made. */
    Optional<Expression> ofAny(List<Executable> targets) {
        Executable target = values.pick(targets);
        Expression receiver = Expression.NULL;
        if (target instanceof Method && !Modifier.isStatic(target.getModifiers())) {
            receiver = object(target.getDeclaringClass(), 0);
            if (receiver == Expression.NULL) return Optional.empty();
            receiver = used(receiver, target.getDeclaringClass());
        }
        return Optional.of(Expression.call(target, receiver, arguments(target, 0)));
    }

    private Expression used(Expression object, Class<?> type) {
        List<Method> methods = api.methods(type);
        for (int i = random.nextInt(4); i > 0 && !methods.isEmpty(); i--) {
            Method method = values.pick(methods);
            Expression after = object.after(method, arguments(method, 1));
            if (after.thrown(api.loader) == null) object = after;
        }
        return object;
    }

    private List<Expression> arguments(Executable target, int depth) {
        return Arrays.stream(target.getParameterTypes()).map(type -> value(type, depth)).toList();
    }

    private Expression value(Class<?> type, int depth) {
        if (!type.isPrimitive() && random.nextInt(nullOdds) == 0) return Expression.NULL;
        if (type.isArray()) {
            List<Expression> items = new ArrayList<>();
            for (int i = values.length(); i > 0; i--) items.add(value(type.getComponentType(), depth + 1));
            return Expression.array(type.getComponentType(), items);
        }
        return values.make(type).orElseGet(() -> {
            if (type.isEnum() && !api.owns(type)) {
                Object constant = values.pick(List.of(type.getEnumConstants()));
                return Expression.of(constant.toString(), () -> constant);
            }
            Expression object = api.owns(type) ? object(type, depth + 1) : Expression.NULL;
            return object == Expression.NULL && type.isInterface() ? stub(type) : object;
        });
    }

    private Expression object(Class<?> type, int depth) {
        List<Member> makers = depth > DEPTH ? List.of() : api.makers(type);
        for (int i = 0; i < ATTEMPTS - depth && !makers.isEmpty(); i++) {
            Member maker = values.pick(makers);
            Expression made = maker instanceof Executable target
                    ? Expression.call(target, Expression.NULL, arguments(target, depth))
                    : Expression.constant((Field) maker);
            Expression checked = new Expression(made.text(), library ->
                    Expression.in(library, type).cast(Objects.requireNonNull(made.recipe().make(library))));
            if (checked.thrown(api.loader) == null) return made;
        }
        return Expression.NULL;
    }

    /** An object whose methods return an argument if one fits, and else zero, false or null. */
    private static Expression stub(Class<?> type) {
        InvocationHandler handler = (self, method, arguments) -> {
            Class<?> result = method.getReturnType();
            if (arguments != null && result.isInstance(arguments[0])) return arguments[0];
            if (result == String.class) return "";
            return result == void.class ? null : Array.get(Array.newInstance(result, 1), 0);
        };
        return new Expression("stub(" + type.getSimpleName() + ")", library ->
                Proxy.newProxyInstance(library, new Class<?>[] {Expression.in(library, type)}, handler));
    }
}
