package jakarta.servlet.http;

import java.io.Serializable;

public class Cookie implements Cloneable, Serializable {
    public Cookie(String name, String value) {}

    public native String getName();

    public native String getValue();

    public native void setSecure(boolean secure);

    public native void setHttpOnly(boolean httpOnly);
}
