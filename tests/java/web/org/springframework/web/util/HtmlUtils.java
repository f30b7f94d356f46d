package org.springframework.web.util;

public abstract class HtmlUtils {
    public static native String htmlEscape(String text);

    public static native String htmlUnescape(String text);
}
