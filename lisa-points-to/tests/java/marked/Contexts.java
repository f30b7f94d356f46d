package marked;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Each `main` has a variable `got` that can only hold an `Apple`, and that weak contexts mix with a `Pear`. */
public class Contexts {
    static class Apple {}

    static class Pear {}

    static class Box {
        Object item;

        void put(Object given) { item = given; }

        Object get() { return item; }
    }

    /** One static method is called twice. No receiver tells the calls apart. */
    static class ByCall {
        static Object same(Object given) { return given; }

        public static void main(String[] args) {
            Object got = same(new Apple());
            Object other = same(new Pear());
        }
    }

    /** The two calls lie further out than the last one. */
    static class ByTwoCalls {
        static Object inner(Object given) { return given; }

        static Object outer(Object given) { return inner(given); }

        public static void main(String[] args) {
            Object got = outer(new Apple());
            Object other = outer(new Pear());
        }
    }

    /** Two boxes of one class's making, behind more calls than a context holds. */
    static class ByObject {
        static class Deep extends Box {
            void first(Object given) { second(given); }

            void second(Object given) { third(given); }

            void third(Object given) { put(given); }
        }

        public static void main(String[] args) {
            Deep apples = new Deep();
            Deep pears = new Deep();
            apples.first(new Apple());
            pears.first(new Pear());
            Object got = apples.get();
        }
    }

    /** Each shelf makes its box at the same place, so only a heap context tells the boxes apart. */
    static class ByTwoObjects {
        static class Shelf {
            final Box box = new Box();

            void first(Object given) { second(given); }

            void second(Object given) { box.put(given); }
        }

        public static void main(String[] args) {
            Shelf apples = new Shelf();
            Shelf pears = new Shelf();
            apples.first(new Apple());
            pears.first(new Pear());
            Object got = apples.box.get();
        }
    }

    /** As `ByTwoObjects`, but two classes make the shelves. */
    static class ByType {
        static class Orchard {
            static ByTwoObjects.Shelf shelf() { return new ByTwoObjects.Shelf(); }
        }

        public static void main(String[] args) {
            ByTwoObjects.Shelf apples = Orchard.shelf();
            ByTwoObjects.Shelf pears = new ByTwoObjects.Shelf();
            apples.first(new Apple());
            pears.first(new Pear());
            Object got = apples.box.get();
        }
    }

    /** A factory makes both boxes at one place, and is told apart by its call. */
    static class ByCallAndHeap {
        static Box box() { return new Box(); }

        public static void main(String[] args) {
            Box apples = box();
            Box pears = box();
            apples.item = new Apple();
            pears.item = new Pear();
            Object got = apples.item;
        }
    }

    /** The platform's own containers, nested. */
    static class InCollections {
        public static void main(String[] args) {
            List<Object> apples = new ArrayList<>();
            List<Object> pears = new ArrayList<>();
            apples.add(new Apple());
            pears.add(new Pear());
            Map<String, List<Object>> crate = new HashMap<>();
            Map<String, List<Object>> basket = new HashMap<>();
            crate.put("fruit", apples);
            basket.put("fruit", pears);
            for (Object got : crate.get("fruit")) got.hashCode();
        }
    }
}
