package strings;

class Constants {
    static int port() {
        String address = "host".concat(":").concat("80");
        int port = Integer.parseInt(address.substring(address.indexOf(':') + 1));
        return 8000 / port;
    }
}
