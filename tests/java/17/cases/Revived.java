package cases;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamField;
import java.io.Serializable;

/** Private code that gets null from the platform, though each call in the program gives an object. */
public class Revived {
    private record Emptied(String text) implements Serializable {
        private Emptied {
            text.length(); // may null-dereference
            text = null;
        }
    }
    static class Picky implements Serializable {
        private static final ObjectStreamField[] serialPersistentFields = {};
        private final Object lock = new Object();
        int use() {
            return lock.hashCode(); // may null-dereference
        }
    }

    static Object copy(Object object) {
        try {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
                out.writeObject(object);
            }
            return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        } catch (IOException | ClassNotFoundException e) {
            throw (RuntimeException) e.getCause();
        }
    }

    public static void main(String[] args) {
        Run.all(() -> copy(new Emptied("")), () -> ((Picky) copy(new Picky())).use(), Found::byReflection);
    }
}

class Found {
    private Found(String text) {
        text.length(); // may null-dereference
    }
    static void byReflection() {
        new Found("");
        try {
            Found.class.getDeclaredConstructor(String.class).newInstance((Object) null);
        } catch (ReflectiveOperationException e) {
            throw (RuntimeException) e.getCause();
        }
    }
}
