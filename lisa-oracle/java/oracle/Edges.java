package oracle;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.text.FieldPosition;
import java.text.NumberFormat;
import java.text.ParsePosition;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;

/** Edge values of the platform's types. All of them live in memory; none names a file or a host. */
final class Edges {
    private static final long[] INTS = {
        Integer.MIN_VALUE, Integer.MIN_VALUE + 1, Integer.MAX_VALUE, Integer.MAX_VALUE - 1,
        -129, -128, 31, 32, 63, 64, 127, 128, 255, 256, 32767, 32768, 65535, 65536,
    };
    private static final long[] LONGS = {
        Long.MIN_VALUE, Long.MIN_VALUE + 1, Long.MAX_VALUE, Long.MAX_VALUE - 1, 1L << 31, 1L << 32, -(1L << 31) - 1,
    };
    private static final double[] DOUBLES = {
        Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, -0.0, Double.MIN_VALUE,
        Double.MAX_VALUE, 2147483648.0, -2147483649.0, 1e19,
    };
    private static final String[] STRINGS = {
        "", "a", "ab", "abc", " a ", "0", "-1", "1 + 2i", "a,b", "QUJD", "=", "%4", "=?a?", "$1$a", "UTF-8",
        "Schwarzenegger", "\u00df\u0130", "\ud83d\ude00", "\ud83d",
    };

    private final Random random;
    private final List<Supplier<Object>> makers;

    /** Whether numbers may be far from zero, which can make a call run for long. */
    boolean extreme = true;

    Edges(Random random) {
        this.random = random;
        makers = List.of(
                this::string,
                this::string,
                () -> (int) integer(),
                this::real,
                Object::new,
                () -> new int[random.nextInt(3)],
                () -> new String[] {string()},
                () -> new StringBuilder(string()),
                () -> new StringBuffer(string()),
                this::list,
                () -> new LinkedHashSet<>(list()),
                () -> new TreeSet<>(list()),
                () -> list().iterator(),
                () -> list().listIterator(),
                this::map,
                () -> new TreeMap<>(map()),
                Collections::reverseOrder,
                () -> BigInteger.valueOf(integer()),
                () -> BigDecimal.valueOf(integer()),
                () -> ByteBuffer.wrap(bytes()),
                () -> new ByteArrayInputStream(bytes()),
                ByteArrayOutputStream::new,
                () -> StandardCharsets.UTF_8,
                () -> Locale.ROOT,
                () -> NumberFormat.getInstance(Locale.ROOT),
                () -> new ParsePosition((int) integer()),
                () -> new FieldPosition(0),
                () -> new Random(0));
    }

    /** A value of a primitive type, boxed. */
    Object primitive(Class<?> type) {
        switch (type.getName()) {
            case "boolean": return random.nextBoolean();
            case "byte": return (byte) integer();
            case "char": return random.nextBoolean() ? (char) integer() : (char) ('a' + random.nextInt(26));
            case "short": return (short) integer();
            case "int": return (int) integer();
            case "long": return isExtreme() ? LONGS[random.nextInt(LONGS.length)] : integer();
            case "float": return (float) real();
            default: return real();
        }
    }

    /** An object of a type of the platform, or null if there is none to offer. */
    Object object(Class<?> type) {
        if (type == String.class) {
            return string();
        }
        int start = random.nextInt(type == Object.class ? 10 : makers.size());
        for (int step = 0; step < makers.size(); step++) {
            Object made = makers.get((start + step) % makers.size()).get();
            if (type.isInstance(made)) {
                return made;
            }
        }
        return null;
    }

    private boolean isExtreme() {
        return extreme && random.nextInt(4) == 0;
    }

    private long integer() {
        if (isExtreme()) {
            return INTS[random.nextInt(random.nextBoolean() ? 4 : INTS.length)];
        }
        return random.nextBoolean() ? random.nextInt(3) : random.nextInt(12) - 4;
    }

    private double real() {
        return isExtreme() ? DOUBLES[random.nextInt(DOUBLES.length)] : (random.nextInt(11) - 2) / 2.0;
    }

    private String string() {
        return STRINGS[random.nextInt(STRINGS.length)];
    }

    private byte[] bytes() {
        return string().getBytes(StandardCharsets.UTF_8);
    }

    private List<String> list() {
        List<String> list = new ArrayList<>();
        for (int left = random.nextInt(4); left > 0; left--) {
            list.add(string());
        }
        return list;
    }

    private Map<String, Object> map() {
        Map<String, Object> map = new HashMap<>();
        list().forEach(key -> map.put(key, random.nextBoolean() ? string() : null));
        return map;
    }
}
