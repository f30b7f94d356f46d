package org.apache.commons.lang;

public class WordUtils {
    public static native String capitalize(String text);
}
