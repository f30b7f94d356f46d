package org.springframework.web.multipart;

import java.io.IOException;
import org.springframework.core.io.InputStreamSource;

public interface MultipartFile extends InputStreamSource {
    String getOriginalFilename();

    byte[] getBytes() throws IOException;
}
