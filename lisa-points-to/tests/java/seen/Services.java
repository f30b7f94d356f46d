package seen;

import static seen.Seen.see;

import java.util.ServiceLoader;

/** Things that `ServiceLoader` makes. Only the files in `resources` name the providers. */
public class Services {
    public interface Codec { Object convert(Object input); }

    public abstract static class Driver extends Thing {
        abstract Object connect();
    }

    public static class Passing extends Thing implements Codec {
        @Override public Object convert(Object input) {
            see(input);
            return input;
        }
    }

    public static class Replacing extends Thing implements Codec {
        static final Object REPLACEMENT = new Thing();
        @Override public Object convert(Object input) { return REPLACEMENT; }
    }

    public static class Local extends Driver {
        final Object connection = new Thing();

        public Local() {
            Object constructed = this;
            see(constructed);
        }

        @Override Object connect() { return connection; }
    }

    static <T> T first(Class<T> service) {
        return ServiceLoader.load(service, Services.class.getClassLoader()).iterator().next();
    }

    public static void main(String[] args) {
        for (Codec codec : ServiceLoader.load(Codec.class)) {
            see(codec);
            Object converted = codec.convert(new Thing());
            see(converted);
        }
        ServiceLoader.load(Codec.class).forEach(each -> {
            see(each);
        });
        ServiceLoader.load(Codec.class).stream().map(ServiceLoader.Provider::get).forEach(streamed -> {
            see(streamed);
        });
        Driver driver = ServiceLoader.load(Driver.class).findFirst().orElseThrow();
        see(driver);
        Object connection = driver.connect();
        see(connection);
        Object generic = first(Driver.class);
        see(generic);
    }
}
