package seeded;

import static seeded.Expression.of;

import java.io.*;
import java.lang.invoke.MethodType;
import java.math.*;
import java.nio.charset.*;
import java.util.*;
import java.util.function.Function;

/** Random values of the JDK's types. None of them names a file or a host. */
final class Values {
    private static final long[] INTS = {7, 8, 10, 16, 31, 32, 64, 100, 256, -2, -7, 1000,
        Integer.MAX_VALUE, Integer.MIN_VALUE};
    private static final double[] DOUBLES = {0, 1, -1, 0.5, 2, 3, 0.1, 10, 1e-9, 1e9, Double.NaN};
    private static final String[] STRINGS = {"", "", " ", "a", "ab", "abc", "a b", "Abc Def", "1",
        "12", "-1", "1.5", "0x1F", "a,b", "a.b", "true", "UTF-8", "yyyy", "${a}", "1/2", "en_US"};
    private static final String LETTERS = "aabAZ019 .,-_%&;#=+'\"\\\n{}[$\u00e9\ud83d";

    private final Random random;
    /** Most arrays of one call have this length, since many methods want theirs to agree. */
    private final int usualLength;

    Values(Random random) {
        this.random = random;
        usualLength = 1 + random.nextInt(4);
    }

    <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    int length() {
        return random.nextInt(3) == 0 ? random.nextInt(6) : usualLength;
    }

    /** A value of a type, if it is among those known here. */
    Optional<Expression> make(Class<?> type) {
        Class<?> unboxed = MethodType.methodType(type).unwrap().returnType();
        if (unboxed.isPrimitive()) return Optional.of(primitive(unboxed));
        return Optional.ofNullable(switch (type.getName()) {
            case "java.lang.Object", "java.io.Serializable", "java.lang.Comparable" -> element();
            case "java.lang.String", "java.lang.CharSequence" -> text("%s", s -> s);
            case "java.lang.Number" -> primitive(random.nextBoolean() ? int.class : double.class);
            case "java.lang.StringBuilder", "java.lang.Appendable" ->
                text("new StringBuilder(%s)", StringBuilder::new);
            case "java.lang.StringBuffer" -> text("new StringBuffer(%s)", StringBuffer::new);
            case "java.io.Reader" -> text("new StringReader(%s)", StringReader::new);
            case "java.io.InputStream" -> text("new ByteArrayInputStream(%s.getBytes())",
                    s -> new ByteArrayInputStream(s.getBytes(StandardCharsets.UTF_8)));
            case "java.nio.ByteBuffer" -> text("ByteBuffer.wrap(%s.getBytes())",
                    s -> java.nio.ByteBuffer.wrap(s.getBytes(StandardCharsets.UTF_8)));
            case "java.io.Writer" -> of("new StringWriter()", StringWriter::new);
            case "java.io.OutputStream" -> of("new ByteArrayOutputStream()", ByteArrayOutputStream::new);
            case "java.lang.Throwable", "java.lang.Exception" -> of("new Exception()", Exception::new);
            case "java.lang.Class", "java.lang.reflect.Type" -> {
                Class<?> value = pick(List.of(String.class, Integer.class, int.class, int[].class,
                        List.class, Object.class));
                yield of(value.getSimpleName() + ".class", () -> value);
            }
            case "java.math.BigInteger" -> number("BigInteger.valueOf(%d)", BigInteger::valueOf);
            case "java.math.BigDecimal" -> number("BigDecimal.valueOf(%d)", BigDecimal::valueOf);
            case "java.util.Date" -> number("new Date(%d)", Date::new);
            case "java.util.Random" -> number("new Random(%d)", Random::new);
            case "java.util.Calendar" ->
                of("new GregorianCalendar(2000, 1, 1)", () -> new GregorianCalendar(2000, 1, 1));
            case "java.util.Locale" -> of("Locale.US", () -> Locale.US);
            case "java.util.TimeZone" -> of("TimeZone.getTimeZone(\"UTC\")", () -> TimeZone.getTimeZone("UTC"));
            case "java.nio.charset.Charset" -> of("UTF_8", () -> StandardCharsets.UTF_8);
            case "java.text.ParsePosition" -> of("new ParsePosition(0)", () -> new java.text.ParsePosition(0));
            case "java.text.FieldPosition" -> of("new FieldPosition(0)", () -> new java.text.FieldPosition(0));
            case "java.util.Comparator" -> of("comparing(String::valueOf)",
                    () -> Comparator.comparing((Object item) -> String.valueOf(item)));
            case "java.util.List", "java.util.Collection", "java.lang.Iterable" ->
                items("list(%s)", list -> list);
            case "java.util.Set" -> items("set(%s)", LinkedHashSet::new);
            case "java.util.SortedSet", "java.util.NavigableSet" -> items("sortedSet(%s)", TreeSet::new);
            case "java.util.Queue", "java.util.Deque" -> items("queue(%s)", LinkedList::new);
            case "java.util.Iterator", "java.util.ListIterator" ->
                items("list(%s).listIterator()", List::listIterator);
            case "java.util.Map" -> items("identityMap(%s)", keys -> map(keys, new LinkedHashMap<>()));
            case "java.util.SortedMap", "java.util.NavigableMap" ->
                items("sortedIdentityMap(%s)", keys -> map(keys, new TreeMap<>()));
            default -> null;
        });
    }

    private long integer() {
        if (random.nextInt(8) == 0) return INTS[random.nextInt(INTS.length)];
        return random.nextInt(4) == 0 ? pick(List.of(0, usualLength)) : random.nextInt(7) - 1;
    }

    private char letter() {
        return LETTERS.charAt(random.nextInt(LETTERS.length()));
    }

    private Expression primitive(Class<?> type) {
        long n = integer();
        double real = random.nextBoolean() ? n : DOUBLES[random.nextInt(DOUBLES.length)];
        Object value = switch (type.getName()) {
            case "boolean" -> Boolean.valueOf(random.nextBoolean());
            case "char" -> Character.valueOf(letter());
            case "byte" -> Byte.valueOf((byte) n);
            case "short" -> Short.valueOf((short) n);
            case "int" -> Integer.valueOf((int) n);
            case "long" -> Long.valueOf(random.nextInt(30) > 0 ? n : pick(List.of(Long.MAX_VALUE, Long.MIN_VALUE)));
            case "float" -> Float.valueOf((float) real);
            case "double" -> Double.valueOf(real);
            default -> null;
        };
        return of(value instanceof Character ? "'" + value + "'" : String.valueOf(value), () -> value);
    }

    private Expression number(String form, Function<Long, Object> make) {
        long n = integer();
        return of(form.formatted(n), () -> make.apply(n));
    }

    private Expression text(String form, Function<String, Object> make) {
        StringBuilder letters = new StringBuilder();
        for (int i = length(); i > 0; i--) letters.append(letter());
        String text = random.nextBoolean() ? STRINGS[random.nextInt(STRINGS.length)] : letters.toString();
        return of(form.formatted(Main.quote(text)), () -> make.apply(text));
    }

    private Expression element() {
        return random.nextBoolean() ? primitive(int.class) : text("%s", s -> s);
    }

    private Expression items(String form, Function<List<Object>, Object> make) {
        Class<?> type = random.nextBoolean() ? int.class : String.class;
        List<Expression> items = new ArrayList<>();
        for (int i = length(); i > 0; i--) {
            items.add(random.nextInt(10) == 0 ? Expression.NULL : make(type).orElseThrow());
        }
        return new Expression(form.formatted(Expression.texts(items)),
                library -> make.apply(new ArrayList<>(Arrays.asList(Expression.values(library, items)))));
    }

    private static Object map(List<Object> keys, Map<Object, Object> map) {
        keys.forEach(key -> map.put(key, key));
        return map;
    }
}
