package seen;

import static seen.Seen.see;

import java.io.ByteArrayOutputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.security.SecureRandom;
import java.util.EnumSet;

/** Parts of the JDK whose code is not followed, or that the runtime sets up. */
@Gaps.Tagged(Gaps.Tag.ONE)
public class Gaps {
    enum Tag {
        ONE;

        final Object mark = new Thing();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Tagged { Tag value(); }

    static class Dice extends SecureRandom {
        final transient Object mark = new Thing();

        @Override public void nextBytes(byte[] bytes) {
            Object own = mark;
            see(own);
        }
    }

    static class Letter implements Serializable {
        final transient Object mark = new Thing();
    }

    static class Loud extends Thing {
        @Override public String toString() {
            Object self = this;
            see(self);
            return "";
        }
    }

    public static void main(String[] args) throws Exception {
        Object walked = StackWalker.getInstance().walk(frames -> new Thing());
        see(walked);
        Object tagged = Gaps.class.getAnnotation(Tagged.class).value().mark;
        see(tagged);
        for (Tag tag : EnumSet.allOf(Tag.class)) {
            Object listed = tag.mark;
            see(listed);
        }
        new Dice().nextInt();
        System.getLogger("gaps").log(System.Logger.Level.INFO, "{0}", new Loud(), 1);
        new ObjectOutputStream(new ByteArrayOutputStream()) {
            { enableReplaceObject(true); }

            @Override protected Object replaceObject(Object written) {
                Object replaced = ((Letter) written).mark;
                see(replaced);
                return written;
            }
        }.writeObject(new Letter());
    }
}
