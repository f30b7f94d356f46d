import java.lang.invoke.MethodType;
import java.lang.reflect.*;
import java.nio.file.*;
import java.util.*;
import java.util.stream.Stream;

/**
 * Writes cases that call each modelled method: a few calls that build its receiver, the call itself, and a few on what
 * came of it. Every result and exception goes to a numbered probe.
 */
public final class Generator {
    /** What only classes of the models implement, and so is in no list of signatures. */
    private static final List<Class<?>> VIEWS = List.of(Iterator.class, ListIterator.class, Enumeration.class, Map.Entry.class);
    private static final Set<String> FILLERS = Set.of("add", "put", "append");
    private static final Set<String> READERS = Set.of("size", "iterator", "hasNext", "next", "entrySet", "keySet", "length", "toArray");

    private record Value(Class<?> type, String text) { }

    private final Random random;
    private final List<Value> seeds = new ArrayList<>();
    private final Set<String> names = new HashSet<>(List.of("copy"));
    private final Map<Class<?>, List<Method>> usable = new HashMap<>();
    private final List<Value> locals = new ArrayList<>();
    private StringBuilder out;
    private int probes;
    private int variables;

    private Generator(long seed) { random = new Random(seed); }

    /** The arguments are a folder that holds the lists, a seed, and the number of cases for each method. */
    public static void main(String[] arguments) throws Exception {
        Path folder = Path.of(arguments[0]);
        Generator generator = new Generator(Long.parseLong(arguments[1]));
        for (String row : Files.readAllLines(folder.resolve("values.txt"))) {
            if (row.startsWith("#")) continue;
            String[] parts = row.split("\t");
            for (String text : parts[1].split(" \\| ")) generator.seeds.add(new Value(typeNamed(parts[0]), text));
        }
        List<String[]> rows = Files.readAllLines(folder.resolve("methods.txt")).stream().map(row -> row.split(" ")).toList();
        rows.forEach(row -> generator.names.add(row[1]));
        VIEWS.forEach(view -> Stream.of(view.getDeclaredMethods()).forEach(method -> generator.names.add(method.getName())));
        generator.names.removeAll(List.of("exit", "halt"));
        List<String> cases = new ArrayList<>();
        for (String[] row : rows) {
            Executable method = row[0].equals("[]") ? null : find(row[0].equals("enum") ? "Own$Colour" : row[0], row[1], row[2]);
            String outcome = row[0].equals("[]") ? "called" : method == null ? "absent" : generator.isCallable(method) ? "called" : "hidden";
            System.out.println(outcome + " " + String.join(" ", row));
            int rounds = Integer.parseInt(arguments[2]) * (method == null ? 10 : 1);
            for (int n = 0; n < rounds && outcome.equals("called"); n++) cases.add(generator.write(cases.size(), method));
        }
        for (int start = 0; start < cases.size(); start += 100) {
            String methods = String.join("", cases.subList(start, Math.min(start + 100, cases.size())));
            String name = "Cases" + start / 100;
            Files.writeString(folder.resolve(name + ".java"), "import java.util.*;\npublic class " + name + " {\n" + methods + "}\n");
        }
    }

    private static Class<?> typeNamed(String name) throws ClassNotFoundException {
        if (name.endsWith("[]")) return typeNamed(name.substring(0, name.length() - 2)).arrayType();
        for (char letter : "ZBSCIJFD".toCharArray()) {
            Class<?> primitive = Class.forName("[" + letter).componentType();
            if (primitive.getName().equals(name)) return primitive;
        }
        return Class.forName(name);
    }

    private static Executable find(String owner, String name, String descriptor) {
        try {
            Class<?> type = Class.forName(owner);
            MethodType wanted = MethodType.fromMethodDescriptorString(descriptor.replace("Lenum;", "LOwn$Colour;"), null);
            if (name.equals("<init>")) return type.getDeclaredConstructor(wanted.parameterArray());
            return Stream.of(type.getDeclaredMethods())
                .filter(own -> own.getName().equals(name) && MethodType.methodType(own.getReturnType(), own.getParameterTypes()).equals(wanted))
                .findAny().orElse(null);
        } catch (ReflectiveOperationException | TypeNotPresentException absent) {
            return null;
        }
    }

    private boolean isCallable(Executable method) {
        boolean isAbstract = method instanceof Constructor && Modifier.isAbstract(method.getDeclaringClass().getModifiers());
        return Modifier.isPublic(method.getModifiers()) && !isAbstract && (method instanceof Constructor || names.contains(method.getName()));
    }

    private <T> T pick(List<T> all) { return all.get(random.nextInt(all.size())); }

    /** A case for a method, or for the `clone` of an array. */
    private String write(int number, Executable method) {
        out = new StringBuilder("public static void case" + number + "() throws Throwable { // " + method + "\n");
        locals.clear();
        if (method == null) {
            Value array = declare(pick(seeds.stream().filter(seed -> seed.type.isArray()).toList()));
            attempt(array.type, array.text + ".clone()");
        } else if (method instanceof Constructor || Modifier.isStatic(method.getModifiers())) {
            call(null, method);
        } else {
            Value receiver = filled(declare(seed(method.getDeclaringClass())), 5);
            if (random.nextInt(3) == 0) callSome(receiver, Set.of("iterator", "listIterator", "keySet", "elements"));
            call(receiver, method);
        }
        if (!locals.isEmpty()) showContents(locals.get(0));
        for (int n = random.nextInt(8); n > 0 && !locals.isEmpty(); n--) {
            callSome(random.nextBoolean() ? locals.get(locals.size() - 1) : pick(locals), random.nextBoolean() ? READERS : names);
        }
        return out.append("}\n").toString();
    }

    /** Where any object will do, it is most often a number, so that the same one comes up again. */
    private Value seed(Class<?> type) {
        Class<?> wanted = type == Object.class && random.nextInt(3) > 0 ? Integer.class : type;
        List<Value> fitting = seeds.stream().filter(seed -> wanted.isAssignableFrom(seed.type)).toList();
        return fitting.isEmpty() ? new Value(type, "null") : pick(fitting);
    }

    private Value declare(Value seed) {
        Value local = new Value(seed.type, "v" + variables++);
        out.append(seed.type.getCanonicalName() + " " + local.text + " = " + seed.text + ";\n");
        if (!seed.type.isPrimitive() && seed.type != Integer.class) locals.add(local);
        return local;
    }

    private Value filled(Value local, int most) {
        for (int n = random.nextInt(most); n > 0; n--) callSome(local, FILLERS);
        return local;
    }

    private Value argument(Class<?> type, boolean isArray) {
        List<Value> earlier = locals.stream().filter(local -> type.isAssignableFrom(local.type) && type != Object.class).toList();
        if (!type.isPrimitive() && random.nextInt(10) == 0) return new Value(Object.class, "null");
        if (isArray && random.nextInt(8) > 0) {
            List<Value> arrays = locals.stream().filter(local -> local.type.isArray()).toList();
            if (!arrays.isEmpty() && random.nextBoolean()) return pick(arrays);
            return declare(seed(!arrays.isEmpty() && random.nextBoolean() ? pick(arrays).type : pick(seeds.stream().filter(seed -> seed.type.isArray()).toList()).type));
        }
        return !earlier.isEmpty() && random.nextInt(4) == 0 ? pick(earlier) : declare(seed(type));
    }

    private void callSome(Value receiver, Set<String> among) {
        List<Method> all = usable.computeIfAbsent(receiver.type, type -> Stream.of(type.getMethods())
            .filter(method -> !Modifier.isStatic(method.getModifiers()) && !method.isBridge() && !type.isArray())
            .sorted(Comparator.comparing(Method::toString)).toList());
        List<Method> fitting = all.stream()
            .filter(method -> among.contains(method.getName()) && (among != FILLERS || !method.getName().equals("add") || method.getParameterCount() == 1))
            .toList();
        if (!fitting.isEmpty()) call(receiver, pick(fitting));
    }

    private void call(Value receiver, Executable method) {
        List<Value> arguments = new ArrayList<>();
        List<String> texts = new ArrayList<>();
        for (Class<?> type : method.getParameterTypes()) {
            arguments.add(argument(type, type == Object.class && method.getName().equals("arraycopy")));
            String text = arguments.get(arguments.size() - 1).text;
            texts.add("(" + type.getCanonicalName() + ") " + text);
        }
        String list = "(" + String.join(", ", texts) + ")";
        Class<?> owner = method.getDeclaringClass();
        if (method instanceof Method named) {
            if (named.getName().equals("compareTo") && named.isBridge()) owner = Comparable.class;
            if (!Modifier.isPublic(owner.getModifiers())) owner = receiver.type;
            String target = receiver == null ? owner.getCanonicalName() : "((" + owner.getCanonicalName() + ") " + receiver.text + ")";
            // A thread that joins itself waits for ever.
            if (owner == Thread.class && named.getName().equals("join")) out.append("if (" + receiver.text + " != Thread.currentThread()) ");
            attempt(named.getReturnType(), target + "." + named.getName() + list);
        } else {
            attempt(owner, "new " + owner.getCanonicalName() + list);
        }
        arguments.stream().filter(argument -> argument.type.isArray()).forEach(this::showElements);
    }

    private void attempt(Class<?> result, String call) {
        String failure = " } catch (Exception e) { " + probe("e") + " }\n";
        if (result == void.class) {
            out.append("try { " + call + "; " + probe("0") + failure);
        } else if (result.isPrimitive()) {
            out.append("try { " + probe(call) + failure);
        } else {
            Value local = declare(new Value(result, "null"));
            out.append("try { " + local.text + " = (" + result.getCanonicalName() + ") " + call + "; " + show(local) + failure);
            if (result.isArray()) showElements(local);
        }
    }

    private void showContents(Value value) {
        if (Collection.class.isAssignableFrom(value.type)) attempt(Object[].class, value.text + ".toArray()");
        if (Map.class.isAssignableFrom(value.type)) attempt(Object[].class, value.text + ".values().toArray()");
        if (CharSequence.class.isAssignableFrom(value.type)) {
            attempt(int.class, value.text + ".length()");
            attempt(String.class, value.text + ".toString()");
        }
    }

    private void showElements(Value array) {
        for (int at = 0; at < 3; at++) {
            String element = show(new Value(array.type.componentType(), array.text + "[" + at + "]"));
            out.append("if (" + array.text + " != null && " + array.text + ".length > " + at + ") { " + element + " }\n");
        }
    }

    private String show(Value value) {
        String number = " if (" + value.text + " instanceof Integer) " + probe("((Integer) " + value.text + ").intValue()");
        return probe(value.text) + (value.type.isAssignableFrom(Integer.class) ? number : "");
    }

    private String probe(String value) { return "See.it(" + probes++ + ", " + value + ");"; }
}
