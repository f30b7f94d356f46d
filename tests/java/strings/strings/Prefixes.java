package strings;

class Prefixes {
    static int scheme(String host, boolean secure) {
        String url = (secure ? "https://" : "http://") + host;
        return url.startsWith("http") ? 0 : 1 / host.length();
    }
}
