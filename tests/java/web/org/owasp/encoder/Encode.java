package org.owasp.encoder;

public final class Encode {
    private Encode() {}

    public static native String forHtml(String text);

    public static native String forHtmlAttribute(String text);
}
