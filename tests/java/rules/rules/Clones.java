package rules;

import java.util.ArrayList;

/** Classes that keep to the idiom of clone, and classes that do not. */
public class Clones {
    public static class Proper implements Cloneable {
        @Override public Proper clone() throws CloneNotSupportedException {
            return (Proper) super.clone(); // safe clone-idiom
        }
    }

    public static class Inherits extends Proper implements Cloneable {} // safe clone-idiom

    public static class Chains extends Proper { // safe clone-idiom
        @Override public Chains clone() throws CloneNotSupportedException {
            return (Chains) super.clone(); // safe clone-idiom
        }
    }

    public static class OfLibrary extends ArrayList<String> implements Cloneable {} // quiet clone-idiom

    public static class Constructs implements Cloneable {
        int[] data = {};

        @Override public Constructs clone() {
            Constructs copy = new Constructs(); // bug clone-idiom
            copy.data = data.clone();
            return copy;
        }
    }

    public static class Victim extends Constructs {}

    public static final class Final implements Cloneable {
        @Override public Final clone() {
            return new Final(); // safe clone-idiom
        }
    }

    public static class Closed implements Cloneable {
        private Closed() {}

        @Override public Closed clone() {
            return new Closed(); // safe clone-idiom
        }
    }

    public static class Refuses {
        @Override protected Object clone() throws CloneNotSupportedException {
            throw new CloneNotSupportedException(); // safe clone-idiom
        }
    }

    public static class Immutable implements Cloneable {
        @Override public Object clone() {
            return this; // quiet clone-idiom
        }
    }

    public static class Helped implements Cloneable {
        @Override public Object clone() throws CloneNotSupportedException {
            return getClass() == Helped.class ? new Helped() : shallow(); // safe clone-idiom
        }

        private Object shallow() throws CloneNotSupportedException {
            return super.clone(); // safe clone-idiom
        }
    }

    public abstract static class Delegates implements Cloneable {
        abstract Object copy();

        @Override public Object clone() {
            return copy(); // quiet clone-idiom
        }
    }

    public static class Unmarked {
        @Override protected Object clone() throws CloneNotSupportedException {
            return super.clone(); // bug clone-idiom
        }
    }

    public static final class FinalUnmarked {
        @Override public Object clone() throws CloneNotSupportedException {
            return super.clone(); // bug clone-idiom
        }
    }

    public abstract static class AbstractBase {
        @Override public Object clone() throws CloneNotSupportedException {
            return super.clone(); // safe clone-idiom
        }
    }

    public static class Base {
        @Override public Object clone() throws CloneNotSupportedException {
            return super.clone(); // safe clone-idiom
        }
    }

    public static class Marked extends Base implements Cloneable {} // safe clone-idiom

    public static class Mends {
        Object cache;

        @Override protected Object clone() throws CloneNotSupportedException {
            Mends copy = (Mends) super.clone(); // quiet clone-idiom
            copy.cache = null;
            return copy;
        }
    }

    public static class Empty implements Cloneable {} // bug clone-idiom

    public static class Copies implements Cloneable { // safe clone-idiom
        public Object copy() throws CloneNotSupportedException {
            return clone();
        }
    }

    public abstract static class AbstractEmpty implements Cloneable {} // safe clone-idiom

    public enum Constant implements Cloneable { ONE } // safe clone-idiom

    public interface Copyable extends Cloneable {
        Object clone(); // safe clone-idiom
    }

    /** Prints the name of each class whose clone fails, or gives an object of another class. */
    public static void main(String[] args) {
        Object[] all = {
            new Proper(), new Inherits(), new Chains(), new Victim(), new Final(), new Closed(),
            new Immutable(), new Helped() {}, new Unmarked(), new FinalUnmarked(), new Marked(),
        };
        for (Object object : all) {
            if (!isCopied(object, object.getClass())) {
                System.out.println(object.getClass().getSimpleName());
            }
        }
    }

    private static boolean isCopied(Object object, Class<?> owner) {
        try {
            return owner.getDeclaredMethod("clone").invoke(object).getClass() == object.getClass();
        } catch (NoSuchMethodException e) {
            return isCopied(object, owner.getSuperclass());
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }
}
