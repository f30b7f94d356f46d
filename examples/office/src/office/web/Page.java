package office.web;

public class Page { // unreached
    public static String escape(String text) {
        return text.replace("<", "&lt;");
    }
}
