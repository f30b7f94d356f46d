package app;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Properties;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import javax.crypto.Cipher;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Hashes, ciphers and random numbers that a request reaches. */
@RestController
public class AccountSecurity {
    private static final String LEGACY_DIGEST = "SHA-1";
    private static final String MODE = "GCM";

    @PostMapping("/account/password")
    public void password(@RequestParam("password") String password) throws GeneralSecurityException {
        byte[] bytes = password.getBytes(StandardCharsets.UTF_8);
        MessageDigest.getInstance("MD5").digest(bytes); // bug weak-hash
        MessageDigest.getInstance(LEGACY_DIGEST, "SUN").digest(bytes); // bug weak-hash
        MessageDigest.getInstance("SHA-512").digest(bytes); // safe weak-hash
        fingerprint("md5", bytes);
        fingerprint("SHA-256", bytes);
        checksum("SHA-256", bytes);
        checksum("SHA3-256", bytes);
    }

    @PostMapping("/account/card")
    public void card() throws GeneralSecurityException {
        Cipher.getInstance("DES/CBC/PKCS5Padding"); // bug weak-cipher
        /* The default mode is ECB. */
        Cipher.getInstance("AES"); // bug weak-cipher
        Cipher.getInstance("AES/" + MODE + "/NoPadding"); // safe weak-cipher
        Cipher.getInstance("RSA/ECB/OAEPWithSHA-256AndMGF1Padding"); // safe weak-cipher
        Cipher.getInstance(transformation("ECB", "PKCS5Padding")); // bug weak-cipher
        Cipher.getInstance(transformation("GCM", "NoPadding")); // safe weak-cipher
    }

    @PostMapping("/account/export")
    public void export() throws GeneralSecurityException, IOException {
        Properties settings = new Properties();
        try (InputStream in = AccountSecurity.class.getClassLoader().getResourceAsStream("app.properties")) {
            settings.load(in);
        }
        MessageDigest.getInstance(settings.getProperty("export.digest", "SHA-256")); // bug weak-hash
        MessageDigest.getInstance(settings.getProperty("receipt.digest", "MD5")); // safe weak-hash
        Cipher.getInstance(settings.getProperty("export.cipher")); // bug weak-cipher
        Cipher.getInstance(settings.getProperty("receipt.cipher")); // safe weak-cipher
        Cipher.getInstance(settings.getProperty("voucher.cipher", "RC2")); // bug weak-cipher
    }

    @PostMapping("/account/reset")
    public long resetCode() {
        Random random = new Random(); // bug weak-random
        return random.nextLong();
    }

    @PostMapping("/account/pin")
    public int pin() {
        return Codes.digits();
    }

    @PostMapping("/account/invitation")
    public long invitation() {
        return ThreadLocalRandom.current().nextLong(); // bug weak-random
    }

    @PostMapping("/account/token")
    public long token() throws GeneralSecurityException {
        Random random = new SecureRandom(); // safe weak-random
        long high = random.nextLong(); // safe weak-random
        return high ^ SecureRandom.getInstanceStrong().nextLong(); // safe weak-random
    }

    private static byte[] fingerprint(String algorithm, byte[] bytes) throws GeneralSecurityException {
        return MessageDigest.getInstance(algorithm).digest(bytes); // bug weak-hash
    }

    private static byte[] checksum(String algorithm, byte[] bytes) throws GeneralSecurityException {
        return MessageDigest.getInstance(algorithm).digest(bytes); // safe weak-hash
    }

    private static String transformation(String mode, String padding) {
        return "AES/" + mode + "/" + padding;
    }

    private static class Codes {
        static int digits() {
            return (int) (Math.random() * 10_000); // bug weak-random
        }
    }
}
